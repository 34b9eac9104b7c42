function expectEqual(found, wanted) {
  if (found !== wanted) fail(found + " is not " + wanted);
}
