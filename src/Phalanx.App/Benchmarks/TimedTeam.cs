using System.Diagnostics;
using Phalanx.Control;
using Phalanx.Simulation;

namespace Phalanx.App.Benchmarks;

/// <summary>A team whose steps are timed, from reading the sensors to the last command.</summary>
internal sealed class TimedTeam(LocalTeam team, int followers) : ITeam
{
    private long _ticks;
    private long _steps;

    /// <summary>The mean microseconds of one follower's step, learning included; null before the first.</summary>
    public double? StepTime => _steps == 0 ? null : Math.Round(1e6 * _ticks / Stopwatch.Frequency / _steps / followers, 3);

    public void Command()
    {
        long start = Stopwatch.GetTimestamp();
        team.Command();
        _ticks += Stopwatch.GetTimestamp() - start;
        _steps++;
    }

    public AgentController ControllerAt(int index) => team.ControllerAt(index);

    public string? FaultAt(int index) => team.FaultAt(index);

    public bool HasSent(int index) => team.HasSent(index);
}
