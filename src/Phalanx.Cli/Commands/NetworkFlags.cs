using System.CommandLine;
using Phalanx.Mqtt.Transport;
using static Phalanx.Cli.Commands.Flags;

namespace Phalanx.Cli.Commands;

/// <summary>The options that the commands on MQTT share. Making them loads nothing of MQTT.</summary>
internal sealed class NetworkFlags
{
    private readonly Option<string?> _prefix = Text("--prefix", "TOPIC", "What the team's topics start with. By default, phalanx.");
    private readonly Option<string?> _username = Text("--username", "NAME", "The MQTT user. By default, PHALANX_MQTT_USERNAME.");
    private readonly Option<string?> _passwordFile =
        Text("--password-file", "FILE", "Holds the password. By default, PHALANX_MQTT_PASSWORD.");
    private readonly Option<bool> _tls = new("--tls") { Description = "Uses TLS, trusting the system's authorities." };
    private readonly Option<string?> _caFile = Text("--ca-file", "FILE", "Uses TLS, trusting only the authorities in this PEM file.");
    private readonly Option<string?> _certificate =
        Text("--certificate", "FILE", "Uses TLS, showing this PEM certificate to the other side.");
    private readonly Option<string?> _key = Text("--key", "FILE", "The certificate's PEM key, if it is in a file of its own.");

    public Option<string?> Broker { get; } = Text("--broker", "HOST:PORT", "The MQTT broker to use.");

    /// <summary>Adds the options but <see cref="Broker"/>, which a command lists earlier.</summary>
    public void AddTo(Command command) =>
        Array.ForEach<Option>([_prefix, _username, _passwordFile, _tls, _caFile, _certificate, _key], command.Add);

    public NetworkOptions Read(ParseResult parsed) => new()
    {
        Broker = parsed.GetValue(Broker),
        Prefix = parsed.GetValue(_prefix) ?? Mqtt.Protocol.Topics.DefaultPrefix,
        Username = parsed.GetValue(_username),
        PasswordFile = parsed.GetValue(_passwordFile),
        Tls = parsed.GetValue(_tls),
        CaFile = parsed.GetValue(_caFile),
        Certificate = parsed.GetValue(_certificate),
        Key = parsed.GetValue(_key),
    };
}
