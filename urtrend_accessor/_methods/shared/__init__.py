"""Options and steps that several tests have in common."""
