"""What all results share: their values, tables and warnings, as text, JSON, CSV and data frames."""
