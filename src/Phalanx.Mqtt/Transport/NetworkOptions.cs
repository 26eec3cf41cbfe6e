using Phalanx.Files.Input;
using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Transport;

/// <summary>How to reach the team, as the command line gave it.</summary>
internal sealed record NetworkOptions
{
    public string? Broker { get; init; }

    public string? Listen { get; init; }

    public string Prefix { get; init; } = Topics.DefaultPrefix;

    public string? Username { get; init; }

    public string? PasswordFile { get; init; }

    public bool Tls { get; init; }

    public string? CaFile { get; init; }

    public string? Certificate { get; init; }

    public string? Key { get; init; }

    /// <summary>Checks the options, and gives a link that is yet to be started. Without a broker, it embeds one.</summary>
    /// <exception cref="InputException">They are malformed or contradict each other.</exception>
    public ILink CreateLink(Topics topics, Inbox inbox, Identity identity, Action<string> log)
    {
        if (Broker is not null && Listen is not null)
        {
            throw new InputException(new Place("--listen"), "give --broker to use a broker, or --listen to be one, but not both.");
        }

        // Between packets the pool's threads would spin, and take the cores from the team's other processes.
        AppContext.SetData("System.Threading.ThreadPool.UnfairSemaphoreSpinLimit", 0);
        Security security = Security.Load(this);
        return Broker is not null
            ? new BrokerClient(Endpoint.OfBroker(Broker, security.UsesTls), security, topics, inbox, identity, log)
            : new EmbeddedBroker(
                Endpoint.OfListener(Listen ?? $"{Endpoint.UsualPort(security.UsesTls)}"), security, topics, inbox, log);
    }
}
