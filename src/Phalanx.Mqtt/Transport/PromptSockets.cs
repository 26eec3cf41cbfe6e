using System.Net;
using System.Net.Sockets;
using MQTTnet.Channel;

namespace Phalanx.Mqtt.Transport;

/// <summary>
/// Opens connections that send and acknowledge at once. A broker with Nagle's algorithm on, as Mosquitto has by default, holds
/// each small packet until the last is acknowledged, and Linux delays an acknowledgement by 40 ms.
/// </summary>
internal sealed class PromptSockets : IMqttClientStreamProvider, IDisposable
{
    private volatile Socket? _newest;

    public async Task<Stream> ConnectAsync(EndPoint brokerEndPoint, CancellationToken cancellationToken)
    {
        Socket socket = _newest = new(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(brokerEndPoint, cancellationToken);
            return new PromptStream(socket);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>Cuts the newest connection, with whatever it still had to send.</summary>
    public void Cut() => _newest?.Close(timeout: 0);

    public void Dispose() => _newest?.Dispose();

    private sealed class PromptStream(Socket socket) : NetworkStream(socket, ownsSocket: true)
    {
        private const int QuickAck = 12;
        private static readonly byte[] On = BitConverter.GetBytes(1);
        private bool _canAcknowledge = OperatingSystem.IsLinux();

        public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
            ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

        public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            int count = await base.ReadAsync(buffer, cancellationToken);
            try
            {
                // TCP_QUICKACK does not last, so it is set after every read.
                if (_canAcknowledge)
                {
                    Socket.SetRawSocketOption((int)SocketOptionLevel.Tcp, QuickAck, On);
                }
            }
            catch (SocketException)
            {
                _canAcknowledge = false;
            }

            return count;
        }
    }
}
