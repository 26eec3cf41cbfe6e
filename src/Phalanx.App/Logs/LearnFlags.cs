using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Files.Logs;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Offline;

namespace Phalanx.App.Logs;

/// <summary>The options of <c>phalanx learn</c> that say what to read and what to learn, checked before any log is opened.</summary>
/// <param name="valueOf">Gives an option's text by its name, such as --states; null if it was left out.</param>
internal sealed class LearnFlags(Func<string, string?> valueOf)
{
    public LogRequest Request()
    {
        if (valueOf("--sample-period") is not null && (valueOf("--time") ?? valueOf("--time-unit")) is not null)
        {
            throw Fault("--sample-period", "this takes the place of a time column. Leave out --time and --time-unit.");
        }

        return new LogRequest(Names("--states", AgentSetup.MaxStates), Names("--inputs", AgentSetup.MaxInputs))
        {
            Time = valueOf("--time"),
            TimeUnit = Unit(),
            SamplePeriod = Duration("--sample-period"),
            Agents = Items("--agent") ?? [],
            From = Numbers("--from", 1)?[0] ?? double.NegativeInfinity,
            Until = Numbers("--until", 1)?[0] ?? double.PositiveInfinity,
        };
    }

    public OfflineOptions Learning(LogRequest request, Lifting lifting) =>
        new(lifting, Ranges(request.Inputs.Count))
        {
            OperatingPoint = Point(request.States),
            Cost = (valueOf("--Q") ?? valueOf("--R")) is null ? null : new()
            {
                Q = Numbers("--Q", request.States.Count) is not { } weights ? 1
                    : weights.Min() >= 0 && weights.Max() > 0 ? Weight.Diagonal(weights)
                    : throw Fault("--Q", "give numbers of 0 or more, and at least one above 0."),
                R = Positive("--R", request.Inputs.Count) is { } prices ? Weight.Diagonal(prices) : 1,
            },
            MayLowerR = valueOf("--R") is null,
            Window = Duration("--window"),
            ControlPeriod = Duration("--control-period"),
            Hold = Choice("--input-hold", Keyword.All<InputHold>()) is { } word ? Keyword.Parse<InputHold>(word) : null,
        };

    private static InputException Fault(string option, string message) => new(new Place(option), message);

    private static InputException Unknown(string option, string word, IEnumerable<string> choices) =>
        Fault(option, $"{Wording.Quote(word)} is not known. {Suggestion.For(word, choices)}");

    private string[]? Items(string option) => valueOf(option)?.Trim() switch
    {
        null => null,
        var text when (text is ['[', .. var inner, ']'] ? inner : text).Split(',', StringSplitOptions.TrimEntries) is var items
            && !items.Contains("") => items,
        _ => throw Fault(option, "an entry is empty. Separate entries with commas, and put the list in quotes if it has spaces."),
    };

    private string[] Names(string option, int most) =>
        Items(option) is { } names && names.Length <= most ? names : throw Fault(option, $"name at most {most} columns.");

    private string? Choice(string option, IEnumerable<string> choices) =>
        valueOf(option) is not { } word ? null
        : choices.Contains(word, StringComparer.OrdinalIgnoreCase) ? word
        : throw Unknown(option, word, choices);

    private double[]? Numbers(string option, int count) =>
        Items(option) is not { } items ? null
        : items.Length == 1 || items.Length == count
            ? [.. Enumerable.Range(0, count).Select(k => LiftExpressions.Number(items[k % items.Length], option))]
        : throw Fault(option, $"this has {items.Length} numbers. Give one{(count > 1 ? $", or {count}" : "")}; decimals take a point.");

    private double[]? Positive(string option, int count) =>
        Numbers(option, count) is not { } values ? null
        : values.Min() >= 1e-100 ? values
        : throw Fault(option, "this must be above 0.");

    private double? Duration(string option) => Positive(option, 1)?[0];

    private double? Unit() => valueOf("--time-unit") switch
    {
        null => null,
        [>= '0' and <= '9' or '.', ..] => Duration("--time-unit") is >= 1e-15 and <= 1e6 and var seconds
            ? seconds
            : throw Fault("--time-unit", "give from 1e-15 to 1e6 seconds."),
        var word => TimeUnit.Parse(word) ?? throw Unknown("--time-unit", word, TimeUnit.Symbols),
    };

    private InputRange[] Ranges(int count)
    {
        if (Items("--input-range") is not { } items)
        {
            return Positive("--input-limit", count) is { } limits
                ? [.. limits.Select(limit => new InputRange(-limit, limit))]
                : throw Fault("--input-limit", "this is required, or else --input-range.");
        }

        InputRange Range(string text) =>
            text.Split(':').Select(end => LiftExpressions.Number(end, "--input-range")).ToArray() is [var low, var high]
                && high - low >= 1e-100
                ? new(low, high)
                : throw Fault(
                    "--input-range", $"{Wording.Quote(text)} is not a range. Write the low end, a colon and the high end, as in 0:100.");
        return valueOf("--input-limit") is not null
            ? throw Fault("--input-range", "this takes the place of --input-limit. Give one of them.")
            : items.Length == 1 || items.Length == count ? [.. Enumerable.Range(0, count).Select(k => Range(items[k % items.Length]))]
            : throw Fault("--input-range", $"this has {items.Length} ranges. Give one{(count > 1 ? $", or {count}" : "")}.");
    }

    private double[]? Point(IReadOnlyList<string> names)
    {
        if (Items("--operating-point") is not { } items || !items.Any(item => item.Contains('=')))
        {
            return Numbers("--operating-point", names.Count);
        }

        var state = new double[names.Count];
        foreach (string[] sides in items.Select(item => item.Split('=', 2, StringSplitOptions.TrimEntries)))
        {
            int index = sides.Length < 2 ? throw Fault("--operating-point", "name all the entries, as in angle=pi,speed=0, or none.")
                : ColumnName.Matches(sides[0], [.. names.Select(name => new ColumnName(name))]) is [var only] ? only
                : throw Fault("--operating-point", $"{Wording.Quote(sides[0])} is not a state. {Suggestion.For(sides[0], names)}");
            state[index] = LiftExpressions.Number(sides[1], "--operating-point");
        }

        return state;
    }
}
