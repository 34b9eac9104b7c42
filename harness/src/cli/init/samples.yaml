# The examples of a sample spec, by language. `accepted` prints 14. An empty folder gets the first, and
# a project with files of its own the second.
- tags: [brim]
  accepted: 2 + 3 * 4
  rejected:
    title: Types
    prose: |-
      Text is not a number. The word `check` asks for type checking, and `--~ error` marks the line that
      must be rejected.
    words: check
    source: 'legs :i32 = "four"  --~ error ETYP001'
- tags: [sh, bash, shell]
  accepted: echo $((2 + 3 * 4))
  rejected:
    title: Quotes
    prose: A quotation must be closed. The words `parse fail` say that the parser must reject the block.
    words: parse fail
    source: echo "four
- {tags: [python, py, python3], accepted: print(2 + 3 * 4)}
- {tags: [js, javascript, mjs, cjs, node], accepted: console.log(2 + 3 * 4);}
- tags: [rust, rs]
  accepted: 'fn main() { println!("{}", 2 + 3 * 4); }'
- tags: [c]
  accepted: |-
    #include <stdio.h>
    int main(void) { printf("%d\n", 2 + 3 * 4); }
- tags: [java]
  accepted: |-
    public class Main {
        public static void main(String[] args) { System.out.println(2 + 3 * 4); }
    }
