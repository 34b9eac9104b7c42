# How the code of a language reaches other code.
#
#   imports    A regex, each of whose groups is a module's name, or several with commas between.
#              A language with none is a shell, whose commands are looked at.
#   loads      A regex for the ways to run code that no import names.
#   files      Where a module of the project would lie, if it bears a standard one's name.
#   standard   What comes with the language, by the first part of each name.

python:
  imports: '(?m)(?:^|[;:])[ \t]*(?:import[ \t]+([\w.]+(?:[ \t]+as[ \t]+\w+)?(?:[ \t]*,[ \t]*[\w.]+(?:[ \t]+as[ \t]+\w+)?)*)[ \t\r]*(?:$|[;#])|from[ \t]+([\w.]+)[ \t]+import\b)'
  loads: '\b(?:subprocess|runpy|import_module|spec_from_file_location|ctypes|__import__|os\.(?:system|popen|exec\w+|spawn\w+))\b'
  files: ['{name}.py', '{name}/__init__.py']
  standard: >-
    __future__ __main__ _thread abc aifc annotationlib antigravity argparse array ast asynchat asyncio asyncore atexit
    audioop base64 bdb binascii bisect builtins bz2 cProfile calendar cgi cgitb chunk cmath cmd code codecs codeop
    collections colorsys compileall compression concurrent configparser contextlib contextvars copy copyreg crypt csv
    ctypes curses dataclasses datetime dbm decimal difflib dis distutils doctest email encodings ensurepip enum errno
    faulthandler fcntl filecmp fileinput fnmatch fractions ftplib functools gc genericpath getopt getpass gettext glob
    graphlib grp gzip hashlib heapq hmac html http idlelib imaplib imghdr imp importlib inspect io ipaddress itertools
    json keyword lib2to3 linecache locale logging lzma mailbox mailcap marshal math mimetypes mmap modulefinder msilib
    msvcrt multiprocessing netrc nis nntplib nt ntpath nturl2path numbers opcode operator optparse os ossaudiodev
    pathlib pdb pickle pickletools pipes pkgutil platform plistlib poplib posix posixpath pprint profile pstats pty
    pwd py_compile pyclbr pydoc pydoc_data pyexpat queue quopri random re readline reprlib resource rlcompleter runpy
    sched secrets select selectors shelve shlex shutil signal site smtpd smtplib sndhdr socket socketserver spwd
    sqlite3 sre_compile sre_constants sre_parse ssl stat statistics string stringprep struct subprocess sunau symtable
    sys sysconfig syslog tabnanny tarfile telnetlib tempfile termios test textwrap this threading time timeit tkinter
    token tokenize tomllib trace traceback tracemalloc tty turtle turtledemo types typing unicodedata unittest urllib
    uu uuid venv warnings wave weakref webbrowser winreg winsound wsgiref xdrlib xml xmlrpc zipapp zipfile zipimport
    zlib zoneinfo
shell:
  loads: '\bPATH='
  standard: >-
    . : [ [[ alias awk base64 basename bash bc bg break cal case cat cd chgrp chmod chown cksum cmp comm command
    continue cp csplit cut dash date dd declare df diff dirname du echo ed egrep env eval exec exit expand export expr
    false fc fg fgrep file find fmt fold getconf getopts grep gunzip gzip hash head hostname iconv id jobs join kill
    let ln local locale logname ls md5sum mkdir mkfifo mktemp mv nice nl nohup od paste patch pathchk pr printenv
    printf ps pwd read readlink readonly realpath return rev rm rmdir sed seq set sh sha1sum sha256sum shift sleep
    sort source split stat stty sync tac tail tar tee test time timeout touch tput tr trap true truncate tsort tty
    type ulimit umask unalias uname unexpand uniq unset wait wc which whoami xargs yes
javascript:
  imports: '(?:\b(?:require|import)\s*\(\s*|(?m:^)(?:import|export)\b[^;"'']*?\bfrom\s*|(?m:^)import\s*)["'']([^"''\n]+)["'']'
  loads: '\bchild_process\b'
  standard: >-
    assert async_hooks buffer child_process cluster console constants crypto dgram dns events fs http http2 https
    inspector module net os path perf_hooks process querystring readline repl stream string_decoder timers tls tty url
    util v8 vm worker_threads zlib node
ruby:
  imports: '(?m)^\s*(?:require|require_relative|load)\b[ (]*["'']([^"''\n]+)'
  standard: bigdecimal date digest erb fileutils json open3 optparse ostruct pp set stringio strscan tempfile time yaml
perl:
  imports: '(?m)^\s*(?:use|require)\s+["'']?([A-Z][\w:]*|lib\b)'
  standard: Carp Cwd Data Encode Exporter File Getopt IO JSON List Math POSIX Scalar Storable Text Time
lua:
  imports: '\b(?:require|dofile)\b[ (]*["'']([^"''\n]+)'
  standard: bit coroutine debug ffi io jit math os package string table utf8
