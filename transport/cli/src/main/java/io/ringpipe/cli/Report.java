package io.ringpipe.cli;

import io.ringpipe.Peer;
import io.ringpipe.inspect.EndStatus;
import io.ringpipe.inspect.Holding;
import io.ringpipe.inspect.Listing;
import io.ringpipe.inspect.Status;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * What ls and top show, in whichever format.
 *
 * @param unreadable the error for each name that could not be read
 * @param rates the messages sent per second, for each name that has been watched for an interval
 */
record Report(
    Instant time,
    Path folder,
    List<Status> objects,
    SortedMap<String, String> unreadable,
    Map<String, Double> rates) {

  /** Reads the named objects, keeping those whose name passes. */
  static Report take(Predicate<String> wanted) {
    Listing listing = Listing.ofNamed();
    SortedMap<String, String> unreadable = new TreeMap<>();
    listing
        .unreadable()
        .forEach(
            (path, failure) ->
                unreadable.put(
                    String.valueOf(path.getFileName()), String.valueOf(failure.getMessage())));
    unreadable.keySet().removeIf(wanted.negate());
    return new Report(
        Instant.now(),
        listing.folder(),
        listing.objects().stream().filter(status -> wanted.test(status.name())).toList(),
        unreadable,
        Map.of());
  }

  Report withRates(Map<String, Double> measured) {
    return new Report(time, folder, objects, unreadable, measured);
  }

  static List<EndStatus> ends(Status status, Peer.State state) {
    return status.ends().stream().filter(end -> end.state() == state).toList();
  }

  /** Each list keeps its order, which is oldest first. */
  static SortedMap<String, List<Holding>> holdingsByType(EndStatus end) {
    return end.holdings().stream()
        .collect(Collectors.groupingBy(Holding::type, TreeMap::new, Collectors.toList()));
  }

  static String word(Peer.State state) {
    return state.name().toLowerCase(Locale.ROOT);
  }

  static String id(Status status) {
    return "%016x".formatted(status.id());
  }
}
