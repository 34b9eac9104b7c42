tests:
  - name: A lambda is skipped
    data: {port: {js: 'function () { return "Brest" }'}}
    template: "Tides at {{port}}"
    expected: "Tides at Brest"
