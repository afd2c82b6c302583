"""What journals add up to. `analysis` reads them into tables, which the `as_` modules show."""
