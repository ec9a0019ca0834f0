"""What paths add to the shared fault finder, and slips by whole cycles."""
