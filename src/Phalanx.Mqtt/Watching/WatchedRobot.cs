using Phalanx.Mqtt.Protocol;
using Phalanx.Signals;

namespace Phalanx.Mqtt.Watching;

/// <summary>The latest that a watcher has heard of one robot and its agent. Times are the watcher's own.</summary>
internal sealed class WatchedRobot(int id)
{
    /// <summary>The periods by which the measurements of one step may reach a watcher apart.</summary>
    private const double Transit = 2.5;

    /// <summary>The commands that the mean latency remembers.</summary>
    private const double Memory = 20;

    public int Id => id;

    public ClockOffset Clock { get; } = new(Transit, Transit);

    public Reading? Reading { get; set; }

    /// <summary>The step of <see cref="Reading"/> on the recording's clock.</summary>
    public long Frame { get; set; } = long.MinValue;

    public double HeardAt { get; set; }

    /// <summary>The first measurement that was finite.</summary>
    public Reading? First { get; set; }

    public Order? Order { get; private set; }

    public double CommandedAt { get; private set; }

    /// <summary>The mean seconds from seeing a measurement to seeing its command.</summary>
    public double? Latency { get; private set; }

    public int WeightCount { get; private set; }

    public Status? Status { get; set; }

    public FinalReport? Report { get; set; }

    public bool HasEnded { get; set; }

    public void Commanded(Order order, double now, double pace)
    {
        double latency = now - HeardAt + ((Reading!.Step - order.Step) * pace);
        Latency = Latency + ((latency - Latency) / Memory) ?? latency;
        Order = order;
        CommandedAt = now;
        WeightCount = order.Weights?.Length ?? WeightCount;
    }
}
