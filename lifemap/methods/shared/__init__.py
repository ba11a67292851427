"""What two or more methods have in common. No method is listed here."""
