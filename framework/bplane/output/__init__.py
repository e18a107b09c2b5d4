"""Results as text, pictures, pages and files."""
