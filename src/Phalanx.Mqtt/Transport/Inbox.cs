using System.Buffers;
using System.Runtime.ExceptionServices;
using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Transport;

/// <summary>Hands packets from the network's threads to the control thread, in bounded memory.</summary>
internal sealed class Inbox(Topics topics, IEnumerable<Address> addresses, Drops drops)
{
    private const long MostBytes = 64 << 20;
    private const int PacketsPerTopic = 256;

    /// <summary>In topics' worth of packets: enough for the largest team to report at once.</summary>
    private const int RoomForStatuses = 256;

    private readonly Dictionary<string, Address> _known = addresses.ToDictionary(address => topics.Of(address));
    private readonly Queue<Packet> _queue = [];
    private long _bytes;
    private Exception? _failure;

    /// <summary>How many packets may wait, here or on the way out.</summary>
    public int Capacity => PacketsPerTopic * (_known.Count + (TakesEveryStatus ? RoomForStatuses : 0));

    /// <summary>Whether it takes the status of any agent, and also those that the broker has retained.</summary>
    public bool TakesEveryStatus { get; init; }

    /// <summary>Takes in what the broker sent. A retained message is one that it had kept from before the subscription.</summary>
    public void Deliver(string topic, ReadOnlySequence<byte> payload, bool isRetained)
    {
        Address? found = _known.TryGetValue(topic, out Address known) ? known : TakesEveryStatus ? topics.StatusOf(topic) : null;
        if (found is not { } address || (isRetained && address.Subject == Subject.Status && !TakesEveryStatus))
        {
            return;
        }

        if (payload.Length > Payload.LimitOf(address.Subject))
        {
            drops.Add(Drop.Oversized, address, $"it has {payload.Length} bytes, and the limit is {Payload.LimitOf(address.Subject)}");
        }
        else if (isRetained && !address.IsRetained)
        {
            drops.Add(Drop.Stale, address, "the broker had retained it from earlier");
        }
        else if (Enqueue(new(address, payload.ToArray())) is { } lost)
        {
            lost.ForEach(overrun => drops.Add(Drop.Overflow, overrun, "messages came faster than they could be read"));
        }
    }

    /// <summary>Makes the control thread throw this at its next <see cref="Take"/>.</summary>
    public void Fail(Exception cause)
    {
        lock (_queue)
        {
            _failure ??= cause;
            Monitor.Pulse(_queue);
        }
    }

    public void ThrowIfFailed()
    {
        if (Volatile.Read(ref _failure) is { } failure)
        {
            ExceptionDispatchInfo.Throw(failure);
        }
    }

    /// <summary>All that has arrived, after waiting for the first packet up to a time, and a tenth of a second at most.</summary>
    public Packet[] Take(double seconds)
    {
        lock (_queue)
        {
            if (_queue.Count == 0 && _failure is null && seconds > 0)
            {
                Monitor.Wait(_queue, (int)Math.Ceiling(1000 * Math.Min(seconds, 0.1)));
            }

            ThrowIfFailed();
            Packet[] packets = [.. _queue];
            _queue.Clear();
            _bytes = 0;
            return packets;
        }
    }

    // The oldest packets give way, since control needs the newest.
    private List<Address>? Enqueue(Packet packet)
    {
        List<Address>? lost = null;
        lock (_queue)
        {
            _queue.Enqueue(packet);
            for (_bytes += packet.Payload.Length; _queue.Count > Capacity || _bytes > MostBytes;)
            {
                Packet oldest = _queue.Dequeue();
                _bytes -= oldest.Payload.Length;
                (lost ??= []).Add(oldest.Address);
            }

            Monitor.Pulse(_queue);
        }

        return lost;
    }
}
