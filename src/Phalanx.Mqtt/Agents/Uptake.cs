using Phalanx.Games;

namespace Phalanx.Mqtt.Agents;

/// <summary>
/// Notices a robot whose <c>applied</c> does not follow the commands, however late. For each delay up to the expiry it keeps the
/// mean square of their difference. With the motors off that equals the mean square of the commands; when they act it is far less.
/// </summary>
internal sealed class Uptake(InputRange[] ranges, long expirySteps)
{
    /// <summary>The steps that the means remember.</summary>
    private const double Memory = 20;

    /// <summary>The unexplained shares at which the warning comes and goes. Half a period of latency leaves at most a half.</summary>
    private const double Raise = 0.8, Clear = 0.6;

    /// <summary>Commands below this share of the range may be lost in a dead zone or in rounding, and show nothing.</summary>
    private const double Faint = 0.005;

    private const int LongestDelay = 64;

    private readonly List<double[]> _commands = [];
    private readonly (double Miss, double Size)[] _means = new (double, double)[Math.Min(expirySteps, LongestDelay)];
    private long _steps;

    public bool IsIgnored { get; private set; }

    public void Commanded(double[] command)
    {
        _commands.Insert(0, command);
        if (_commands.Count > _means.Length)
        {
            _commands.RemoveAt(_means.Length);
        }
    }

    /// <summary>Whether this input, after commands were ignored, is much nearer to a recent command than to none.</summary>
    public bool IsTakenUpAgain(double[]? applied) => IsIgnored && applied is not null
        && _commands.Any(command => SquareSize(command) > Faint * Faint && 4 * SquareDistance(command, applied) < SquareSize(command));

    /// <summary>Takes in what acted through the period after the last command.</summary>
    public void Applied(double[]? applied)
    {
        if (applied is null || _commands.Count < _means.Length)
        {
            return;
        }

        for (int delay = 0; delay < _means.Length; delay++)
        {
            _means[delay].Miss += (SquareDistance(_commands[delay], applied) - _means[delay].Miss) / Memory;
            _means[delay].Size += (SquareSize(_commands[delay]) - _means[delay].Size) / Memory;
        }

        if (++_steps >= Memory && _means[0].Size > Faint * Faint)
        {
            IsIgnored = _means.All(mean => mean.Miss >= (IsIgnored ? Clear : Raise) * mean.Size);
        }
    }

    private double SquareSize(double[] command) => SquareDistance(command, new double[command.Length]);

    // Capped, so that one wild number is soon forgotten.
    private double SquareDistance(double[] a, double[] b) =>
        ranges.Select((range, l) => Math.Min(Math.Pow((a[l] - b[l]) / range.Limit, 2), 4)).Sum();
}
