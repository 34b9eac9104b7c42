function fail(why) {
  throw new Error(why);
}
