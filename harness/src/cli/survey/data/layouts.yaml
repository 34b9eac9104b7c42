# Ways to write many cases in one text file. The first that covers a file is taken.
- what: a title between lines of `=`, a source, a line of `-` and a result
  record: '^={3,}\n(?<title>.+)\n={3,}\n(?<text>(?:.*\n)*?)-{3,}\n\n*(?<result>(?:(?:={0,2}[^=\n].*|={1,2})?\n)*)'
- what: a title after `===`, a source, a line of `-` and a result
  record: '^={2,} +(?<title>.+)\n(?<text>(?:.*\n)*?)-{2,}(?: *(?i:expect|out|result)\w*)?\n(?<result>(?:(?:=?[^=\n].*|=)?\n)*)'
- what: a title, a source and a result, parted by lines of `.`
  record: '^(?<title>(?:(?:[^.\n].*)?\n)*?)\.\n(?<text>(?:.*\n)*?)\.\n(?<result>(?:.*\n)*?)\.$\n?'
- what: a source, a line of `-` and a result, up to a line of `=`
  record: '^(?<text>(?:.*\n)+?)-{3,}\n(?<result>(?:.*\n)*?)(?:={3,}\n|\z)'
  needs: '^={3,}$'
- what: a source, a line of `-` and a result, up to an empty line
  record: '^(?<text>(?:.+\n)+?)(?:-{3,4}|={3,4}|=>|-->)\n(?<result>(?:.+\n?)*)'
- what: a line with a source, `=>` and a result
  record: '^(?<text>[^#\n].*?) +==?> +(?<result>.*)$'
- what: a line with a source, `->` and a result
  record: '^(?<text>[^#\n].*?) +--?> +(?<result>.*)$'
