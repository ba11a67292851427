"""From cycles to damage or a safety factor: mean stress, life curves and Miner's sum."""
