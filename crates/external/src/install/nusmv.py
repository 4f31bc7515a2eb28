"""Starts the NuSMV in the library beside this file, whose own `main` is another program's."""

import ctypes
import os
import sys


def main() -> int:
    library = ctypes.CDLL(os.path.join(os.path.dirname(__file__), "libnusmv.so"))
    addons = [library.AddonsCore_Init, library.AddonsCore_Quit]
    table = (ctypes.c_void_p * 2)(*(ctypes.cast(addon, ctypes.c_void_p) for addon in addons))
    words = [b"NuSMV", *map(os.fsencode, sys.argv[1:])]
    argv = (ctypes.c_char_p * (len(words) + 1))(*words, None)
    status = ctypes.c_int(0)
    library.NuSMVCore_init_data()
    library.NuSMVCore_init(table, 1)
    library.NuSMVCore_init_cmd_options()
    if library.NuSMVCore_main(len(words), argv, ctypes.byref(status)):
        library.NuSMVCore_quit()
    return status.value


if __name__ == "__main__":
    sys.exit(main())
