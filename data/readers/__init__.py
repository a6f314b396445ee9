"""One general table reader. `data.readers.reader.read_files` is the way in."""
