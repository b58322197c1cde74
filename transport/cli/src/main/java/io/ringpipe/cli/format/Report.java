package io.ringpipe.cli.format;

import io.ringpipe.Peer;
import io.ringpipe.inspect.EndStatus;
import io.ringpipe.inspect.Listing;
import io.ringpipe.inspect.Status;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What ls and top show, in whichever format.
 *
 * @param unreadable the error for each name that could not be read
 * @param rates the messages sent per second, for each name that has been watched for an interval
 */
public record Report(
    Instant time,
    Path folder,
    List<Status> objects,
    SortedMap<String, String> unreadable,
    Map<String, Double> rates) {

  /** Reads every object that has a name. */
  public static Report ofFolder() {
    Listing listing = Listing.ofNamed();
    SortedMap<String, String> unreadable = new TreeMap<>();
    listing
        .unreadable()
        .forEach(
            (path, failure) ->
                unreadable.put(
                    String.valueOf(path.getFileName()), String.valueOf(failure.getMessage())));
    return new Report(Instant.now(), listing.folder(), listing.objects(), unreadable, Map.of());
  }

  public Report withRates(Map<String, Double> measured) {
    return new Report(time, folder, objects, unreadable, measured);
  }

  public static List<EndStatus> ends(Status status, Peer.State state) {
    return status.ends().stream().filter(end -> end.state() == state).toList();
  }

  public static String id(Status status) {
    return "%016x".formatted(status.id());
  }
}
