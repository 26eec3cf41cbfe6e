using System.Threading.Channels;
using MQTTnet;
using MQTTnet.Exceptions;
using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Transport;

/// <summary>Sends packets in order, and never makes the control thread wait. If the network stalls, the oldest give way.</summary>
internal sealed class Outbox
{
    private readonly Channel<Packet> _queue;
    private readonly Task _sending;

    public Outbox(Topics topics, int capacity, Func<MqttApplicationMessage, Task> send)
    {
        // An idle sender starts on the caller's thread, which saves waking another. It lets go as soon as the socket would block.
        _queue = Channel.CreateBounded<Packet>(new BoundedChannelOptions(capacity)
        {
            FullMode = BoundedChannelFullMode.DropOldest,
            AllowSynchronousContinuations = true,
        });
        _sending = Task.Run(() => SendAllAsync(topics, send));
    }

    /// <summary>Whether an exception means only that a connection is gone or cannot be made.</summary>
    public static bool IsNetworkFailure(Exception e) => e is MqttCommunicationException or MqttProtocolViolationException
        or OperationCanceledException or IOException or InvalidOperationException or System.Net.Sockets.SocketException;

    public void Add(Packet packet) => _queue.Writer.TryWrite(packet);

    /// <summary>Takes no more, and gives what is queued a few seconds to leave.</summary>
    public void Close()
    {
        _queue.Writer.TryComplete();
        _sending.Wait(TimeSpan.FromSeconds(5));
    }

    private async Task SendAllAsync(Topics topics, Func<MqttApplicationMessage, Task> send)
    {
        await foreach (Packet packet in _queue.Reader.ReadAllAsync())
        {
            try
            {
                bool isRetained = packet.Address.IsRetained && !packet.IsFleeting;
                await send(new() { Topic = topics.Of(packet.Address), PayloadSegment = packet.Payload, Retain = isRetained });
            }
            catch (Exception e) when (IsNetworkFailure(e))
            {
                // The packet is lost. By the time the link is back it would be too old to use.
            }
        }
    }
}
