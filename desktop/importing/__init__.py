"""The preview that every import of patients or visits goes through."""
