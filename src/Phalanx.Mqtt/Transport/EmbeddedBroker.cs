using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using MQTTnet.Protocol;
using MQTTnet.Server;
using Phalanx.Files.Input;
using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Transport;

/// <summary>A broker inside this process, which reads and writes its topics without a connection of its own.</summary>
internal sealed class EmbeddedBroker : ILink
{
    private readonly Endpoint _endpoint;
    private readonly Security _security;
    private readonly Action<string> _log;
    private readonly MqttServerTcpEndpointBaseOptions _listener;
    private readonly TlsListener? _tls;
    private readonly MqttServer _server;
    private readonly Outbox _outbox;
    private int _refusals;

    public EmbeddedBroker(Endpoint endpoint, Security security, Topics topics, Inbox inbox, Action<string> log)
    {
        Check(security);
        _endpoint = endpoint;
        _security = security;
        _log = log;
        MqttServerOptions options = new() { MaxPendingMessagesPerClient = inbox.Capacity };

        // Each address family gets a socket, on every interface, unless its address is None.
        IPAddress address = IPAddress.Parse(endpoint.Host);
        _listener = options.DefaultEndpointOptions;
        _listener.BoundInterNetworkAddress = address.AddressFamily == AddressFamily.InterNetwork ? address : IPAddress.None;
        _listener.BoundInterNetworkV6Address = address.AddressFamily == AddressFamily.InterNetworkV6 ? address : IPAddress.None;
        _listener.IsEnabled = true;
        _listener.Port = endpoint.Port;
        _listener.NoDelay = true;
        _listener.AllowPacketFragmentation = false;
        _listener.LingerState = new(enable: false, 0);

        _tls = security.Certificate is { } certificate ? new(new(address, endpoint.Port), certificate) : null;
        MqttServerFactory factory = new();
        _server = _tls is null ? factory.CreateMqttServer(options) : factory.CreateMqttServer(options, [_tls]);
        _server.ValidatingConnectionAsync += Admit;
        _server.InterceptingPublishAsync += published =>
        {
            inbox.Deliver(published.ApplicationMessage.Topic, published.ApplicationMessage.Payload, isRetained: false);
            return Task.CompletedTask;
        };
        _outbox = new(topics, inbox.Capacity, message => _server.InjectApplicationMessage(new(message) { SenderClientId = "phalanx" }));
    }

    /// <summary>Where it listens, with the port that the system chose in place of 0.</summary>
    public Endpoint Endpoint => _endpoint with { Port = _tls?.Port ?? _listener.Port };

    public int Connections => _server.IsStarted ? 1 : 0;

    public void Start()
    {
        try
        {
            _server.StartAsync().GetAwaiter().GetResult();
        }
        catch (SocketException e)
        {
            throw new InputException(
                new Place("--listen"),
                $"cannot listen on {_endpoint}: {e.Message}. Choose another port, or join a broker with --broker.");
        }

        _log($"broker listening on {Endpoint}{(_security.UsesTls ? " with TLS" : "")}.");
        if (!_endpoint.IsLoopback && (_security.Password is null || !_security.UsesTls))
        {
            _log("warning: without both a password and TLS, anyone on this network can command the robots.");
        }
    }

    public void Publish(Packet packet) => _outbox.Add(packet);

    public void Dispose()
    {
        _outbox.Close();
        _server.Dispose();
        _tls?.Dispose();
    }

    private static void Check(Security security)
    {
        (string Option, string Problem)? fault = security switch
        {
            { Authorities: not null } => ("--ca-file", "the embedded broker does not check clients' certificates. Use a password"),
            { UsesTls: true, Certificate: null } => ("--tls", "the embedded broker needs a certificate. Give --certificate and --key"),
            { Username: not null, Password: null } =>
                ("--username", $"the embedded broker needs a password too. Give --password-file, or set {Security.PasswordVariable}"),
            _ => null,
        };
        if (fault is var (option, problem))
        {
            throw new InputException(new Place(option), $"{problem}.");
        }
    }

    private Task Admit(ValidatingConnectionEventArgs client)
    {
        // Hashes have one length, so the time taken says nothing of the password.
        if (_security.Password is { } password && !(client.UserName == _security.Username && CryptographicOperations.FixedTimeEquals(
            SHA256.HashData(client.RawPassword ?? []), SHA256.HashData(Encoding.UTF8.GetBytes(password)))))
        {
            client.ReasonCode = MqttConnectReasonCode.BadUserNameOrPassword;
            if (Interlocked.Increment(ref _refusals) == 1)
            {
                _log("refused a client with a wrong user name or password.");
            }
        }

        return Task.CompletedTask;
    }
}
