"""Prints all that a repack must keep of Z.zip, whose __main__.py may change."""

import zipfile

with open("Z.zip", "rb") as file, zipfile.ZipFile(file) as archive:
    print(archive.comment)
    for info in archive.infolist():
        print(info.filename, info.date_time, info.external_attr, info.compress_type)
        print(info.comment, info.extra, info.create_system)
        if info.filename != "__main__.py":
            print(info.compress_size, archive.read(info))
    file.seek(0)
    print(file.readline())
