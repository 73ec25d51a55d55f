"""LabJack T7 and T4 over Modbus TCP."""
