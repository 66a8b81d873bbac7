"""What the public names in `inventory` are made of. Import them from `inventory`."""
