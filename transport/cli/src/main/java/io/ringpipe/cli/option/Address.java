package io.ringpipe.cli.option;

import java.net.InetSocketAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Parses a host, in brackets if it is an IPv6 address, and perhaps a port. */
public class Address implements ITypeConverter<InetSocketAddress> {
  private static final Pattern FORM =
      Pattern.compile("(\\[[^\\]]+\\]|[^:\\[\\]]*[^:\\[\\]\\d][^:\\[\\]]*)(?::(\\d{1,5}))?");

  private final int usualPort;

  Address() {
    this(0);
  }

  protected Address(int usualPort) {
    this.usualPort = usualPort;
  }

  @Override
  public InetSocketAddress convert(String text) {
    Matcher address = FORM.matcher(text);
    int port =
        !address.matches()
            ? -1
            : address.group(2) == null ? usualPort : Integer.parseInt(address.group(2));
    if (port < 0 || port > 0xffff) {
      throw new TypeConversionException(
          "'" + text + "' is not an address such as 10.0.0.2:40123 or [::1]:40123");
    }
    return new InetSocketAddress(address.group(1), port);
  }
}
