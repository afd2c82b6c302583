"""What journals add up to. `analysis` reads them into tables, which `as_text`, `as_data` and `as_html` show."""
