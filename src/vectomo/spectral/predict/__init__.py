"""What other rays would measure, and how far that may be off."""
