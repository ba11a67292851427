"""From an elastic stress, or a measured strain, to the local stress and strain."""
