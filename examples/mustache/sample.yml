tests:
  - name: No newline is added
    data: {port: Brest}
    template: "Tides at {{port}}"
    expected: "Tides at Brest"
  - name: A partial for each tide
    data: {tides: [{at: "04:10"}, {at: "16:35"}]}
    template: "{{#tides}}{{>row}}{{/tides}}"
    partials: {row: "{{at}}\r\n"}
    expected: "04:10\r\n16:35\r\n"
