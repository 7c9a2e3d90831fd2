"""Our own formats: shops as JSON, settings as text, and files that are written whole."""
