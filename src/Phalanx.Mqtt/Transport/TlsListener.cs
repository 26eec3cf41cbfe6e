using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Formatter;
using MQTTnet.Implementations;
using MQTTnet.Server;

namespace Phalanx.Mqtt.Transport;

/// <summary>The embedded broker's door for TLS. MQTTnet's own sends a certificate without its intermediates.</summary>
internal sealed class TlsListener(IPEndPoint address, SslStreamCertificateContext certificate) : IMqttServerAdapter
{
    private static readonly TimeSpan HandshakeTime = TimeSpan.FromSeconds(20);
    private readonly TcpListener _listener = new(address);
    private volatile bool _isClosed;

    public Func<IMqttChannelAdapter, Task>? ClientHandler { get; set; }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    public Task StartAsync(MqttServerOptions options, IMqttNetLogger logger)
    {
        _listener.Start();
        _ = Task.Run(async () =>
        {
            while (!_isClosed)
            {
                try
                {
                    _ = ServeAsync(await _listener.AcceptSocketAsync(), options, logger);
                }
                catch (Exception e) when (Outbox.IsNetworkFailure(e))
                {
                    // Closed, or out of sockets for now.
                    await Task.Delay(100);
                }
            }
        });
        return Task.CompletedTask;
    }

    public Task StopAsync()
    {
        Dispose();
        return Task.CompletedTask;
    }

    public void Dispose()
    {
        _isClosed = true;
        _listener.Dispose();
    }

    private async Task ServeAsync(Socket socket, MqttServerOptions options, IMqttNetLogger logger)
    {
        try
        {
            await using SslStream stream = new(new NetworkStream(socket));
            socket.NoDelay = true;
            using (CancellationTokenSource patience = new(HandshakeTime))
            {
                await stream.AuthenticateAsServerAsync(new() { ServerCertificateContext = certificate }, patience.Token);
            }

            using MqttChannelAdapter client = new(
                new MqttTcpChannel(stream, socket.LocalEndPoint, socket.RemoteEndPoint, null),
                new MqttPacketFormatterAdapter(new MqttBufferWriter(options.WriterBufferSize, options.WriterBufferSizeMax)),
                logger);
            client.AllowPacketFragmentation = false;
            await ClientHandler!(client);
        }
        catch (Exception e) when (e is AuthenticationException || Outbox.IsNetworkFailure(e))
        {
            // The client is told by the closing of its connection.
        }
        finally
        {
            socket.Dispose();
        }
    }
}
