using System.Globalization;
using System.Text.RegularExpressions;
using Phalanx.Files.Input;

namespace Phalanx.Files.Logs;

/// <summary>
/// Reads numbers or clock times as seconds since the first of them. The subtraction is in decimal, since a double cannot hold
/// both a date and a fraction of a millisecond well.
/// </summary>
internal sealed partial class TimeColumn
{
    private const int Day = 86_400;

    private readonly string _name;
    private readonly int _cell;
    private readonly decimal _unit;
    private readonly NumberColumn? _nanoseconds;
    private decimal? _origin;
    private decimal _lastReading;
    private decimal _carried;
    private string _lastDate = "";

    /// <exception cref="InputException">No unit is given, and the file does not settle it.</exception>
    public TimeColumn(LogHeader header, TimeEvidence evidence, double? givenUnit)
    {
        _name = header.NameOf(header.Time).Written;
        _cell = header.Time;
        Numbers = new NumberColumn(_name, _cell);
        Unit = evidence.Settle(givenUnit);
        _unit = (decimal)Unit.Seconds;
        _nanoseconds = evidence.Nanoseconds is >= 0 and var cell && _unit == 1 ? new("nanoseconds", cell) : null;
    }

    public TimeUnit Unit { get; }

    public NumberColumn Numbers { get; }

    public bool IsClock { get; private set; }

    /// <summary>The first time, in seconds.</summary>
    public decimal Origin => _origin ?? 0;

    /// <summary>The row's time; NaN if it is missing.</summary>
    /// <exception cref="InputException">The cell is no time, or not of the kind that the first was.</exception>
    public double Read(CsvRow row)
    {
        bool hasColon = row[_cell].Contains(':');
        if ((hasColon ? Clock(row) : Number(row)) is not { } time)
        {
            return double.NaN;
        }

        if (_origin is null)
        {
            _origin = time;
            IsClock = hasColon;
        }

        return hasColon == IsClock
            ? (double)(time - _origin)
            : throw Fault(row, $"is not a {(IsClock ? "clock time" : "number")}, as those above it are. Write all times in one way.");
    }

    [GeneratedRegex(
        @"^((?<date>[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4})(T|,?\s+))?"
        + @"((?<h>[0-9]{1,4}):)?(?<m>[0-9]{1,2}):(?<s>[0-5]?[0-9]|60)([.,:](?<f>[0-9]{1,18}))?"
        + @"\s*(?<half>[AP]M)?\s*(Z|UTC|(?<zone>[-+][0-9]{2}):?(?<zoneMinutes>[0-9]{2})?)?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture)]
    private static partial Regex ClockTime();

    private static long Whole(Group digits) => digits.Success ? long.Parse(digits.ValueSpan, CultureInfo.InvariantCulture) : 0;

    /// <summary>The day's number under each order that the date could be in: year first, day first, month first.</summary>
    private static int?[] Readings(string date)
    {
        int[] parts = [.. date.Split('-', '.', '/').Select(part => int.Parse(part, CultureInfo.InvariantCulture))];
        static int? DayOf(int year, int month, int day) =>
            year > 0 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
                ? new DateOnly(year, month, day).DayNumber : null;
        return [DayOf(parts[0], parts[1], parts[2]), DayOf(parts[2], parts[1], parts[0]), DayOf(parts[2], parts[0], parts[1])];
    }

    private decimal? Number(CsvRow row)
    {
        double value = Numbers.Read(row, out ReadOnlySpan<char> plain);
        bool isRead = decimal.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal exact);
        double fraction = 1e-9 * (_nanoseconds?.Read(row) ?? 0);
        return double.IsNaN(value + fraction) ? null
            : isRead && Math.Abs(value) + Math.Abs(fraction) < 1e22 ? (exact * _unit) + (decimal)fraction
            : throw Fault(row, "is too large to be a time. Correct it, or leave the cell empty.");
    }

    private decimal Clock(CsvRow row)
    {
        if (ClockTime().Match(row[_cell].ToString()) is not { Success: true, Groups: var parts })
        {
            throw Fault(row, "is not a time. Write seconds, or a clock time such as 14:03:27.125 or 2025-01-31T14:03:27.125.");
        }

        if (!parts["h"].Success && (!parts["f"].Success || parts["date"].Success))
        {
            throw Fault(row, "could be hours and minutes, or minutes and seconds. Save the seconds too, or give --sample-period.");
        }

        long hours = Whole(parts["h"]);
        hours = parts["half"].Value is [var half, ..] ? (hours % 12) + (half is 'P' or 'p' ? 12 : 0) : hours;
        long zone = (60 * Whole(parts["zone"])) + (Whole(parts["zoneMinutes"]) * (parts["zone"].Value is ['-', ..] ? -1 : 1));
        decimal reading = (3600 * hours) + (60 * (Whole(parts["m"]) - zone)) + Whole(parts["s"])
            + (Whole(parts["f"]) / (decimal)Math.Pow(10, parts["f"].Length));
        int cycle = parts["h"].Success ? Day : 3600;
        if (parts["date"].Success)
        {
            _carried += parts["date"].ValueSpan.SequenceEqual(_lastDate) ? 0 : (decimal)Day * DaysTo(parts["date"].Value, row);
        }
        else if (_lastReading - reading > cycle / 2)
        {
            // A clock without a date starts again at midnight, or on the hour.
            _carried += cycle;
        }

        _lastReading = reading;
        return _carried + reading;
    }

    // The order of day and month need not be known: either it is the next day under one order, or there is a gap under both.
    private int DaysTo(string date, CsvRow row)
    {
        int?[] now = Readings(date), before = _lastDate.Length > 0 ? Readings(_lastDate) : now;
        _lastDate = date;
        return now.Zip(before, (to, from) => to - from).Where(days => days is not null).MinBy(days => Math.Abs(days ?? 0))
            ?? throw Fault(row, "has no valid date. Write it as in 2025-01-31.");
    }

    private InputException Fault(CsvRow row, string what) =>
        new(row.PlaceOf(_cell), $"{Wording.Quote(row[_cell].ToString())} in column {Wording.Quote(_name)} {what}");
}
