using System.Globalization;
using System.Net;
using Phalanx.Files.Input;

namespace Phalanx.Mqtt.Transport;

/// <summary>Where a broker is, as the user wrote it.</summary>
internal sealed record Endpoint(string Host, int Port)
{
    public bool IsLoopback => Host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(Host, out IPAddress? address) && IPAddress.IsLoopback(address));

    /// <summary>MQTT's registered ports.</summary>
    public static int UsualPort(bool usesTls) => usesTls ? 8883 : 1883;

    /// <summary>Reads HOST:PORT, or HOST for the usual port.</summary>
    public static Endpoint OfBroker(string text, bool usesTls)
    {
        (string host, string? port) = Split(text);
        int? number = port is null ? UsualPort(usesTls) : PortOf(port);
        return number > 0 && Uri.CheckHostName(host) != UriHostNameType.Unknown && PortOf(host) is null
            ? new(host, number.Value)
            : throw new InputException(
                new Place("--broker"),
                $"{Wording.Quote(text)} is not HOST:PORT with a port from 1 to 65535, as in 127.0.0.1:1883 or [::1]:1883."
                + (text.Contains("://", StringComparison.Ordinal) ? " Leave the scheme out, and add --tls for TLS." : ""));
    }

    /// <summary>Reads PORT, which means loopback, or ADDRESS:PORT. Port 0 is any free one.</summary>
    public static Endpoint OfListener(string text)
    {
        (string host, string? port) = text.Contains(':') ? Split(text) : ("localhost", text);
        IPAddress? address = IPAddress.Loopback;
        return PortOf(port) is { } number && (host == "localhost" || IPAddress.TryParse(host, out address))
            ? new(address.ToString(), number)
            : throw new InputException(
                new Place("--listen"),
                $"{Wording.Quote(text)} is not a port from 0 to 65535, or an IP address and a port, as in 1883 or 0.0.0.0:1883.");
    }

    public override string ToString() => FormattableString.Invariant($"{(Host.Contains(':') ? $"[{Host}]" : Host)}:{Port}");

    private static (string Host, string? Port) Split(string text) =>
        text.LastIndexOf(':') is var colon && colon > text.LastIndexOf(']')
            ? (text[..colon].Trim('[', ']'), text[(colon + 1)..])
            : (text.Trim('[', ']'), null);

    private static int? PortOf(string? text) =>
        ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out ushort port) ? port : null;
}
