using System.Globalization;
using System.Text.RegularExpressions;
using Phalanx.Files.Input;

namespace Phalanx.Files.Logs;

/// <summary>Settles the unit of a time column from the header, the lines above it and the first rows, or asks for it.</summary>
internal sealed partial class TimeEvidence
{
    private const int Rows = 200;

    /// <summary>Bare stamps that are this far apart are as likely to be milliseconds, at 250 Hz or less, as seconds.</summary>
    private const double LongestPlainStep = 3.9;

    /// <summary>From here on they may be, at 5 kHz or less.</summary>
    private const double ShortestDoubtfulStep = 0.2;

    /// <summary>Unix time from 2001 to 2096, and the longest step in seconds that makes a stamp of that size one.</summary>
    private const double EarliestEpoch = 1e9, LatestEpoch = 4e9, LongestEpochStep = 600;

    /// <summary>
    /// A step from here on is too long for a flight controller's milliseconds, and one below too short for most microseconds.
    /// </summary>
    private const double ShortestMicrosecondStep = 1000;

    private readonly LogHeader _header;
    private readonly string _name;
    private readonly double _first;
    private readonly double _step;
    private readonly bool _isWhole;
    private readonly bool _isClock;
    private readonly string[] _rowOfUnits = [];

    public TimeEvidence(LogHeader header, LogLines lines)
    {
        _header = header;
        _name = header.NameOf(header.Time).Written;
        CsvRow row = new(header.Path);
        List<double> stamps = [], beside = [];
        for (int k = 0; k < Rows && lines.Peek(k) is { } text; k++)
        {
            row.Split(text, 0, header.Separator);
            if (Number(row[header.Time].ToString()) is { } stamp)
            {
                stamps.Add(stamp);
                beside.Add(Number(row[header.Time + 1].ToString()) ?? double.NaN);
            }
            else if (stamps.Count == 0 && !row[header.Time].IsEmpty)
            {
                _isClock |= CsvRow.StartsAsNumber(row[header.Time]) && row[header.Time].Contains(':');
                _rowOfUnits = _rowOfUnits.Length > 0
                    ? _rowOfUnits
                    : [.. Enumerable.Range(0, header.Count).Select(cell => row[cell].ToString())];
            }
        }

        double[] steps = [.. stamps.Zip(stamps.Skip(1), (from, to) => to - from).Where(step => step > 0).Order()];
        _first = stamps.FirstOrDefault();
        _step = steps.ElementAtOrDefault(steps.Length / 2);
        _isWhole = stamps.All(double.IsInteger);
        Nanoseconds = NamedNanoseconds() is >= 0 and var named ? named : AreNanoseconds(stamps, beside) ? header.Time + 1 : -1;
    }

    /// <summary>The cell with the nanoseconds of a time that is split in two, as in a ROS header; or -1.</summary>
    public int Nanoseconds { get; }

    private bool Counts => _isWhole && _step == 1;

    private bool IsTimestamp => _name.StartsWith("timestamp", StringComparison.OrdinalIgnoreCase);

    /// <exception cref="InputException">The file does not settle the unit, and seconds are implausible.</exception>
    public TimeUnit Settle(double? given) =>
        _isClock ? new(1, "from clock times")
        : given is { } seconds ? new(seconds, "as given by --time-unit")
        : Nanoseconds >= 0 ? new(1, $"with the nanoseconds of column {Nanoseconds + 1}, as ROS writes them")
        : Stated() ?? OfConvention() ?? OfEpoch() ?? Assumed();

    private static double? Number(string text) =>
        double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value) ? value : null;

    [GeneratedRegex(
        @"\b((?<rate>sampl(e|ing)[ _]?(rate|frequency))|sampl(e|ing)[ _]?(interval|period|time)|x?increment|delta[ _]?[tx]|dt)"
        + @"\s*([\[(](?<unit>[^\])]*)[\])])?[\s,;:=""]+(?<value>[0-9]*[.,]?[0-9]+(e[-+]?[0-9]+)?)[\s,;""]*(?<unit>\p{L}+)?",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture)]
    private static partial Regex StatedStep();

    [GeneratedRegex(
        @"^(x|n|k|i|no|nr|(.*[\W_])?(index|idx|samples?|seq|sequence|count|counter|steps?|rows?|frames?|ticks?|points?|iteration)\W*)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture)]
    private static partial Regex CounterName();

    /// <summary>What ulog2csv appends to a log's name: the topic and its instance.</summary>
    [GeneratedRegex(@"_(vehicle|sensor|actuator|estimator|battery|esc|rate_ctrl|trajectory)_[a-z0-9_]+_[0-9]\.csv$")]
    private static partial Regex UlogFile();

    private static double? StepIn(Match found)
    {
        string unit = found.Groups["unit"].Value;
        double? value = Number(found.Groups["value"].Value);
        return !found.Groups["rate"].Success ? value * (unit.Length == 0 ? 1 : TimeUnit.Parse(unit))
            : 1 / value / (unit is ['k' or 'K', ..] ? 1e3 : unit is ['M', ..] ? 1e6 : unit is ['G', ..] ? 1e9 : 1);
    }

    private int NamedNanoseconds() => _name.LastIndexOf("sec", StringComparison.Ordinal) is >= 0 and var at
        ? _header.Names.ToList().FindIndex(name => name == _name.Insert(at, "nano") || name == _name.Insert(at, "n"))
        : -1;

    /// <summary>
    /// <c>ros2 topic echo --csv</c> writes no header. Its seconds repeat, and the next column then puts the rows in order.
    /// </summary>
    private bool AreNanoseconds(List<double> seconds, List<double> beside) =>
        _isWhole && seconds.Distinct().Count() < seconds.Count && !_header.Signals.Contains(_header.Time + 1)
        && beside.All(value => double.IsInteger(value) && value is >= 0 and < 1e9) && beside.Max() > 1e7
        && Enumerable.Range(1, seconds.Count - 1).All(k => seconds[k] - seconds[k - 1] + (1e-9 * (beside[k] - beside[k - 1])) > 0);

    private TimeUnit? Stated()
    {
        if (TimeUnit.InName(_name) is { } named)
        {
            return new(named, "by the column's name");
        }

        if (_rowOfUnits.Length > 0 && TimeUnit.Parse(_rowOfUnits[_header.Time]) is { } listed)
        {
            return new(listed, "by the row of units");
        }

        // An oscilloscope counts its samples, and states their step in a column of its own or above the header.
        IEnumerable<string> statements = _header.Names.Zip(_rowOfUnits, (name, value) => $"{name}: {value}").Concat(_header.Title);
        return statements.Select(text => StatedStep().Match(text)).Where(found => found.Success && Counts).Select(StepIn)
            .FirstOrDefault(step => step is > 1e-15 and < 1e6) is { } stated
            ? new(stated, "as the file states for its sample index")
            : null;
    }

    private TimeUnit? OfConvention()
    {
        IEnumerable<string> names = _header.Names;
        bool isRos = _name == "rosbagTimestamp"
            || (names.Any(name => name.StartsWith("field", StringComparison.Ordinal))
                && (_name is "time" or "%time" || _name.EndsWith(".stamp", StringComparison.Ordinal)) && _step >= ShortestMicrosecondStep);
        bool isPx4 = IsTimestamp && _first < 1e3 * EarliestEpoch
            && (names.Contains("timestamp_sample") || UlogFile().IsMatch(_header.Path)
                || (_step > ShortestMicrosecondStep && names.Any(name => name.EndsWith("[0]", StringComparison.Ordinal))));
        bool isCrazyflie = (IsTimestamp || _name == "tick") && _first < EarliestEpoch && _step < ShortestMicrosecondStep
            && names.Any(name => name.Split('.') is
                ["stateEstimate" or "stateEstimateZ" or "stabilizer" or "gyro" or "acc" or "motor" or "kalman" or "controller"
                    or "ctrltarget" or "pm" or "range" or "baro", _]);

        // Stamps with a fraction may have been turned into seconds, but then they are close together.
        return !_isWhole && _step < ShortestDoubtfulStep ? null
            : isRos ? new(1e-9, "as ROS writes them")
            : isPx4 && (_isWhole || _step > ShortestMicrosecondStep / 10) ? new(1e-6, "as PX4 writes them")
            : isCrazyflie ? new(1e-3, "as a Crazyflie writes them")
            : null;
    }

    private TimeUnit? OfEpoch() => ((double[])[1, 1e-3, 1e-6, 1e-9])
        .Where(unit => _first * unit is >= EarliestEpoch and <= LatestEpoch && _step * unit <= LongestEpochStep)
        .Select(unit => new TimeUnit(unit, "by the size of a Unix time")).FirstOrDefault();

    private TimeUnit Assumed()
    {
        string column = Wording.Quote(_name), symbols = Wording.List(TimeUnit.Symbols, "or");
        if (Counts && (CounterName().IsMatch(_name) || (_rowOfUnits.Length > 0 && CounterName().IsMatch(_rowOfUnits[_header.Time]))))
        {
            throw new InputException(
                _header.PlaceOf(_header.Time),
                $"{column} counts samples, and the file does not state their step. Give it in seconds, as in --time-unit 0.01.");
        }

        return _step <= LongestPlainStep && !(_isWhole && _step > 0 && IsTimestamp)
            ? new(1, "assumed: the file names no unit") { IsDoubtful = _step >= ShortestDoubtfulStep }
            : throw new InputException(
                _header.PlaceOf(_header.Time),
                $"{column} rises by {Wording.Number(_step)} from row to row, and the file does not say in what unit. "
                + $"Give --time-unit: {symbols}.");
    }
}
