using System.Net;
using System.Net.Sockets;

namespace Phalanx.Mqtt.Tests.Support;

/// <summary>A Mosquitto of the test's own, on a free loopback port, with some lines of configuration.</summary>
internal sealed class Mosquitto : IDisposable
{
    public const string Variable = "PHALANX_MOSQUITTO", What = "anything, with mosquitto on the PATH";

    private readonly Child _process;

    public Mosquitto(TemporaryFolder folder, params string[] lines)
    {
        int port;
        using (TcpListener free = new(IPAddress.Loopback, 0))
        {
            free.Start();
            port = ((IPEndPoint)free.LocalEndpoint).Port;
        }

        // Started by root, it would become another user, who cannot read the test's folder.
        string[] all = [$"user {Environment.UserName}", $"listener {port} 127.0.0.1", "allow_anonymous true", .. lines, ""];
        _process = new("mosquitto", folder.Path, ["-c", folder.Write("mosquitto.conf", string.Join('\n', all))]);
        _process.Says(" running");
        Address = $"127.0.0.1:{port}";
    }

    public string Address { get; }

    public void Dispose() => _process.Dispose();
}
