"""`labtool ports`: this computer's serial ports."""

from labtool.cli.output import JsonFlag, print_json, print_table, say


def command(as_json: JsonFlag = False) -> None:
    """List this computer's serial ports."""
    from drivers.ports import serial_ports

    ports = [(port.device, port.description, port.hardware_id) for port in serial_ports()]
    if as_json:
        keys = ("port", "description", "hardware_id")
        print_json({"ports": [dict(zip(keys, port, strict=True)) for port in ports]})
    elif ports:
        print_table(("Port", "Description", "Hardware"), ports, left=3)
    else:
        say("No serial port was found. Plug the instrument in; a USB adapter may need its driver.")
