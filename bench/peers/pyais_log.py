"""Decodes an NMEA log with pyais, and keeps nothing. Usage: pyais_log.py LOG. Prints the seconds."""

import sys
import time

from pyais.exceptions import AISBaseException
from pyais.stream import FileReaderStream

began = time.time()
for message in FileReaderStream(sys.argv[1]):
    try:
        message.decode()
    except AISBaseException:
        pass
print(time.time() - began)
