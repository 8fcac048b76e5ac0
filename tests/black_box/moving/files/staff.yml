users:
  ilse:
    email: ilse@depot.example
    groups:
      - yard
