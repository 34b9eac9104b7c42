# What a tool prints when it breaks. Each pattern starts at the start of a line, and leaves no room
# for the indent, gutter or message in front of a source line that a compiler quotes.
#
# `from` says whose words they are: `anyone`'s, a `compiler`'s even if it goes on to run the program,
# or those of a `checker`, which runs no program that could have said the same.

- what: a sanitizer's report
  from: anyone
  patterns:
    - '^(==[^\s=]+)?==[0-9]+== ?(ERROR|FATAL): [A-Za-z]+Sanitizer'
    - '^(==[^\s=]+)?==[0-9]+== ?WARNING: [A-Za-z]+Sanitizer:'
    - '^==[0-9]+== ?[A-Za-z]+Sanitizer(:? CHECK failed| has encountered a fatal error)'
    - '^(ERROR|WARNING|FATAL|SUMMARY): [A-Za-z]+Sanitizer:'
    - '^[A-Za-z]+Sanitizer: ?(DEADLYSIGNAL|CHECK failed)'
    # UBSan. An interpreter may word its own traps so, but about a file of its own language.
    - '^([^\s|:"][^|:"\n]*\.(c|cc|cpp|cxx|c\+\+|C|h|hh|hpp|hxx|tcc|inc|inl|def|m|mm|y|l)(:[0-9]+){1,2}|<unknown>(:[0-9]+)*): runtime error: '
    # The same, in a header of the C++ library, which has no extension.
    - '^/[^\s:]*/c\+\+/[^\s:]+(:[0-9]+){1,2}: runtime error: '
    # Go's race detector, and Valgrind.
    - '^WARNING: DATA RACE$'
    - '^==[0-9]+== ERROR SUMMARY: [1-9]'

- what: an internal compiler error
  from: compiler
  patterns:
    # gcc, Go, rustc and others, after a place, a program's name or a severity.
    - '^([^\s|:"][^|:"\n]*(:[0-9]+){1,2}: |[^\s|:"]+: )?((fatal )?error: )?[Ii]nternal compiler error(:|$| in )'
    - '^[^\s|:"]+:[0-9]+: confused by earlier errors, bailing out'
    - '^[^\s|:"]+: fatal error: [A-Za-z ]+ signal terminated program '
    # clang, swiftc and the rest of LLVM.
    - '^(PLEASE|Please) submit a (full )?bug report(,| to | \(|\.?$)'
    - '^Stack dump:$'
    - '^(LLVM ERROR|fatal error: error in backend): '
    - '^UNREACHABLE executed'
    - '^([^\s|:"]+(:0)?: )?error: [a-z -]*command failed (due to signal|with exit code (70|13[0-9]))'
    # rustc.
    - '^error: (the compiler unexpectedly panicked|rustc interrupted by SIG)'
    - "^thread 'rustc'( \\([0-9]+\\))? (panicked at|has overflowed its stack)"
    # javac, kotlinc and GHC.
    - '^An exception has occurred in the compiler \('
    - '^The system is out of resources\.$'
    - '^(exception|e): [A-Za-z.]+Exception: Back-?end( \(JVM\))? Internal error'
    - "^[^\\s|:\"]+: panic! \\(the 'impossible' happened\\)"
    # MSVC.
    - '^[^\s|"][^|"\n]*: fatal error C1001: '

- what: a panic
  from: checker
  patterns:
    - "^thread '[^'\\n]*'( \\([0-9]+\\))? (panicked at|has overflowed its stack)"
    # Go, Zig, the JVM and C's `assert`.
    - '^goroutine [0-9]+ [^\[\n]*\[running[^\]\n]*\]:$'
    - '^thread [0-9]+ panic: '
    - '^# A fatal error has been detected by the Java Runtime Environment'
    - '^Exception in thread "[^"\n]*" java\.lang\.(StackOverflowError|OutOfMemoryError|AssertionError|NullPointerException)'
    - '^[^\s|:"]+: [^\s:]+:[0-9]+: .*: Assertion .* failed\.$'
