module hello {
  requires io.ringpipe;
}
