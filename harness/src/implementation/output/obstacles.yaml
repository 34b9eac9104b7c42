# What a process prints when the machine, and not the source, stops it.
#
# `printed` is searched in its output. `meant` is searched in the case's own text, and shows that the
# case brings this about on purpose, as does a match of `printed` there.

- obstacle: full-disk
  # dash gives no reason when its own `echo` fails, as it also does on a closed descriptor.
  printed: '(?i:no space left on device|not enough space on the disk|disk is full)|\bENOSPC\b|\b(echo|printf): I/O error'
  meant: '/dev/full|>&[-3-9]|StorageFull|(strerror|os_error|OSError|errno =) ?\(?28\b|\$! = 28\b'

- obstacle: quota
  printed: '(?i:dis[ck] quota exceeded)|[:\]] Quota exceeded( \(os error|$)|\bEDQUOT\b|[Ss]ystem error -122\b'
  meant: '(?i:quota ?exceeded)|(strerror|os_error|OSError|errno =) ?\(?122\b'

- obstacle: file-size-limit
  printed: '[:\]("] ?File too large|(write|truncate) \S+: file too large|File size limit exceeded|\bEFBIG\b'
  meant: '(?i:file ?too ?large|ulimit +-\w*f|RLIMIT_FSIZE)|(strerror|os_error|OSError|errno =) ?\(?27\b'

- obstacle: open-files
  printed: '(?i:too many open files)|\bE[MN]FILE\b'
  meant: '(?i:ulimit +-\w*n|RLIMIT_N?OFILE)|(strerror|os_error|OSError|errno =) ?\(?2[34]\b'

# This one counts only in a sandbox, which gives the same error as a file's mode does.
- obstacle: sandbox
  printed: '(?i:permission denied)|\bEACCES\b|\bAccessDeniedException\b'
  meant: '(?i:chmod|umask|set_?(posix_?file_?)?permissions|set_?(read_?only|writable|readable))|(strerror|os_error|Error|errno =) ?\(?13\b|from\(.*PermissionDenied'
