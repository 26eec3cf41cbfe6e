using System.CommandLine;
using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Files.Logs;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Offline;

namespace Phalanx.Cli.Commands;

/// <summary>The options of <c>phalanx learn</c> that say what to read and what to learn, checked before any log is opened.</summary>
internal sealed class LearnOptions
{
    private readonly Option<string?> _states = Text("--states", "A,B", "The states: columns, or rate(COLUMN).", isRequired: true);
    private readonly Option<string?> _inputs = Text("--inputs", "U", "The columns that hold the inputs.", isRequired: true);
    private readonly Option<string?> _limit = Text("--input-limit", "L", "The largest input: one number, or one per input.");
    private readonly Option<string?> _range =
        Text("--input-range", "LOW:HIGH", "In place of --input-limit, as in 0:100: one range, or one per input.");
    private readonly Option<string?> _time = Text("--time", "T", "The column that holds the time. By default, t or time.");
    private readonly Option<string[]> _lift =
        new("--lift") { HelpName = "EXPR", Description = "One more feature, as in 'sin(angle)'. May be repeated." };
    private readonly Option<string?> _point =
        Text("--operating-point", "X", "The state to hold, as in pi,0 or angle=pi. By default, the origin if it suits.");
    private readonly Option<string?> _q = Text("--Q", "Q", "The weight of the state error: one number, or one per state. By default, 1.");
    private readonly Option<string?> _r = Text("--R", "R", "The weight of the input: one number, or one per input. By default, 1.");
    private readonly Option<string?> _controlPeriod =
        Text("--control-period", "SECONDS", "The period that the controller will run at. By default, the log's.");
    private readonly Option<string?> _window =
        Text("--window", "SECONDS", "The length of an integral window. By default, chosen from the noise.");
    private readonly Option<string?> _hold =
        Text("--input-hold", "held|sampled", "What inputs do between rows. By default, whichever fits better.");
    private readonly Option<string?> _agent =
        Text("--agent", "I", "The agents of a trajectory.csv to learn from. By default, all followers.");
    private readonly Option<string?> _from =
        Text("--from", "SECONDS", "Leaves out the rows before this time, counted from the first row.");
    private readonly Option<string?> _until = Text("--until", "SECONDS", "Leaves out the rows after this time.");
    private readonly Option<string?> _timeUnit =
        Text("--time-unit", "UNIT", "s, ms, us, ns, min, h, or a number of seconds. By default, what the file shows.");
    private readonly Option<string?> _samplePeriod =
        Text("--sample-period", "SECONDS", "Takes the rows as evenly spaced, and ignores time stamps.");

    public IEnumerable<Option> All =>
    [
        _states, _inputs, _limit, _range, _time, _lift, _point, _q, _r, _controlPeriod,
        _window, _hold, _agent, _from, _until, _timeUnit, _samplePeriod,
    ];

    public string[] Lifts(ParseResult parsed) => parsed.GetValue(_lift) ?? [];

    public LogRequest Request(ParseResult parsed)
    {
        if (parsed.GetValue(_samplePeriod) is not null && (parsed.GetValue(_time) ?? parsed.GetValue(_timeUnit)) is not null)
        {
            throw Fault(_samplePeriod, "this takes the place of a time column. Leave out --time and --time-unit.");
        }

        return new LogRequest(Names(parsed, _states, AgentSetup.MaxStates), Names(parsed, _inputs, AgentSetup.MaxInputs))
        {
            Time = parsed.GetValue(_time),
            TimeUnit = Unit(parsed),
            SamplePeriod = Duration(parsed, _samplePeriod),
            Agents = Items(parsed, _agent) ?? [],
            From = Numbers(parsed, _from, 1)?[0] ?? double.NegativeInfinity,
            Until = Numbers(parsed, _until, 1)?[0] ?? double.PositiveInfinity,
        };
    }

    public OfflineOptions Learning(ParseResult parsed, LogRequest request, Lifting lifting) =>
        new(lifting, Ranges(parsed, request.Inputs.Count))
        {
            OperatingPoint = Point(parsed, request.States),
            Cost = new()
            {
                Q = Numbers(parsed, _q, request.States.Count) is not { } weights ? 1
                    : weights.Min() >= 0 && weights.Max() > 0 ? Weight.Diagonal(weights)
                    : throw Fault(_q, "give numbers of 0 or more, and at least one above 0."),
                R = Positive(parsed, _r, request.Inputs.Count) is { } prices ? Weight.Diagonal(prices) : 1,
            },
            MayLowerR = parsed.GetValue(_r) is null,
            Window = Duration(parsed, _window),
            ControlPeriod = Duration(parsed, _controlPeriod),
            Hold = Choice(parsed, _hold, Keyword.All<InputHold>()) is { } word ? Keyword.Parse<InputHold>(word) : null,
        };

    private static Option<string?> Text(string name, string helpName, string description, bool isRequired = false) =>
        new(name) { HelpName = helpName, Description = description, Required = isRequired };

    private static InputException Fault(Option option, string message) => new(new Place(option.Name), message);

    private static string[]? Items(ParseResult parsed, Option<string?> option) => parsed.GetValue(option)?.Trim() switch
    {
        null => null,
        var text when (text is ['[', .. var inner, ']'] ? inner : text).Split(',', StringSplitOptions.TrimEntries) is var items
            && !items.Contains("") => items,
        _ => throw Fault(option, "an entry is empty. Separate entries with commas, and put the list in quotes if it has spaces."),
    };

    private static string[] Names(ParseResult parsed, Option<string?> option, int most) =>
        Items(parsed, option) is { } names && names.Length <= most ? names : throw Fault(option, $"name at most {most} columns.");

    private static string? Choice(ParseResult parsed, Option<string?> option, IEnumerable<string> choices) =>
        parsed.GetValue(option) is not { } word ? null
        : choices.Contains(word, StringComparer.OrdinalIgnoreCase) ? word
        : throw Fault(option, $"{Wording.Quote(word)} is not known. {Suggestion.For(word, choices)}");

    private static double[]? Numbers(ParseResult parsed, Option<string?> option, int count) =>
        Items(parsed, option) is not { } items ? null
        : items.Length == 1 || items.Length == count
            ? [.. Enumerable.Range(0, count).Select(k => LiftExpressions.Number(items[k % items.Length], option.Name))]
        : throw Fault(
            option, $"this has {items.Length} numbers. Give one{(count > 1 ? $", or {count}" : "")}; decimals take a point.");

    private static double[]? Positive(ParseResult parsed, Option<string?> option, int count) =>
        Numbers(parsed, option, count) is not { } values ? null : values.Min() >= 1e-100 ? values
            : throw Fault(option, "this must be above 0.");

    private static double? Duration(ParseResult parsed, Option<string?> option) => Positive(parsed, option, 1)?[0];

    private double? Unit(ParseResult parsed) => parsed.GetValue(_timeUnit) switch
    {
        null => null,
        [>= '0' and <= '9' or '.', ..] => Duration(parsed, _timeUnit) is >= 1e-15 and <= 1e6 and var seconds
            ? seconds
            : throw Fault(_timeUnit, "give from 1e-15 to 1e6 seconds."),
        var word =>
            TimeUnit.Parse(word) ?? throw Fault(_timeUnit, $"{Wording.Quote(word)} is not known. {Suggestion.For(word, TimeUnit.Symbols)}"),
    };

    private InputRange[] Ranges(ParseResult parsed, int count)
    {
        if (Items(parsed, _range) is not { } items)
        {
            return Positive(parsed, _limit, count) is { } limits
                ? [.. limits.Select(limit => new InputRange(-limit, limit))]
                : throw Fault(_limit, "this is required, or else --input-range.");
        }

        InputRange Range(string text) =>
            text.Split(':').Select(end => LiftExpressions.Number(end, _range.Name)).ToArray() is [var low, var high] && high - low >= 1e-100
                ? new(low, high)
                : throw Fault(_range, $"{Wording.Quote(text)} is not a range. Write the low end, a colon and the high end, as in 0:100.");
        return parsed.GetValue(_limit) is not null ? throw Fault(_range, "this takes the place of --input-limit. Give one of them.")
            : items.Length == 1 || items.Length == count ? [.. Enumerable.Range(0, count).Select(k => Range(items[k % items.Length]))]
            : throw Fault(_range, $"this has {items.Length} ranges. Give one{(count > 1 ? $", or {count}" : "")}.");
    }

    private double[]? Point(ParseResult parsed, IReadOnlyList<string> names)
    {
        if (Items(parsed, _point) is not { } items || !items.Any(item => item.Contains('=')))
        {
            return Numbers(parsed, _point, names.Count);
        }

        var state = new double[names.Count];
        foreach (string[] sides in items.Select(item => item.Split('=', 2, StringSplitOptions.TrimEntries)))
        {
            int index = sides.Length < 2 ? throw Fault(_point, "name all the entries, as in angle=pi,speed=0, or none.")
                : ColumnName.Matches(sides[0], [.. names.Select(name => new ColumnName(name))]) is [var only] ? only
                : throw Fault(_point, $"{Wording.Quote(sides[0])} is not a state. {Suggestion.For(sides[0], names)}");
            state[index] = LiftExpressions.Number(sides[1], _point.Name);
        }

        return state;
    }
}
