"""What is put in or on the soil, as it is placed on the section."""
