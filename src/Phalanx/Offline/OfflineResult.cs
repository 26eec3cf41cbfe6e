using System.Globalization;
using Phalanx.Analysis;
using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>A model learned from a recording and, unless there are findings against it, a controller.</summary>
/// <param name="Recording">The rows in which the machine moved freely.</param>
/// <param name="Options">What was asked for.</param>
/// <param name="Fitted">The model.</param>
/// <param name="Suggestions">What would mend it.</param>
/// <param name="Findings">Why there is no controller.</param>
internal sealed record OfflineResult(
    Recording Recording, OfflineOptions Options, FittedLog Fitted, Suggestions Suggestions, Finding[] Findings)
{
    /// <summary>Where the weights were not given, R is divided by 4 up to so many times for a controller that holds.</summary>
    private const int MostQuarterings = 3;

    /// <summary>A state's scale is its travel in so many time scales of the quickest state, and at least a share of its spread.</summary>
    private const double TravelTimes = 3, LeastScale = 0.1;

    public ValidatedFit Fit => Fitted.Fit;

    /// <summary>The rows that were left out before the fit.</summary>
    public Standstill[] Standstills { get; init; } = [];

    /// <summary>The state to hold; null unless the model fits.</summary>
    public OperatingPoint? Point { get; init; }

    public ControllerDesign? Design { get; init; }

    public LearningStatus Status => Findings is not [var first, ..] ? LearningStatus.Learned : first.Flaw switch
    {
        Flaw.BadFit or Flaw.MissingState => LearningStatus.BadFit,
        Flaw.CannotHold or Flaw.NotStabilizable or Flaw.NeedsMotion or Flaw.DoesNotHold => LearningStatus.NoController,
        Flaw.Aliased or Flaw.MaybeAliased or Flaw.TooFast => LearningStatus.Aliased,
        Flaw.Fragile or Flaw.Imprecise => LearningStatus.Uncertain,
        _ => LearningStatus.PoorExcitation,
    };

    /// <summary>Whether the Riccati start is certified; null without a design.</summary>
    public Certificate? Certificate { get; private init; }

    /// <summary>The given cost; or else Bryson's, under which the usual size of each state and of each input costs alike.</summary>
    public CostOptions Cost => Options.Cost ?? new()
    {
        Q = Weight.Diagonal([.. Enumerable.Range(0, Recording.States).Select(j => Math.Pow(ScaleOf(j), -2))]),
        R = Weight.Diagonal([.. Recording.Spread[Recording.States..].Select(spread => 1 / (spread * spread))]),
    };

    /// <summary>Fits, validates, reviews and designs. The recording must have at least one stretch.</summary>
    /// <exception cref="SettingException">A setting is out of range or has the wrong size.</exception>
    public static OfflineResult Learn(Recording recording, OfflineOptions options)
    {
        (Recording free, Standstill[] standstills) = FreeMotion.Of(recording, options);
        FittedLog fitted = FittedLog.Of(free, options);
        Suggestions suggestions = Suggestions.For(free, options, fitted);
        Finding[] findings = suggestions.Lifts.Length > 0 && fitted.DueToLoad.Length > 0 ? fitted.DueToLoad
            : fitted.Findings.Length > 0 ? fitted.Findings
            : DataReview.OfMissingState(fitted.Fit, suggestions.Lacking);
        OfflineResult result = new(free, options, fitted, suggestions, findings) { Standstills = standstills };
        if (findings.Length > 0)
        {
            return result;
        }

        OperatingPoint point = OperatingPoint.Choose(fitted.Fit, free, options);
        if (Aliasing.Find(fitted.Fit.Model, point.Jacobian, free, options.ControlPeriod ?? free.Period) is { } aliased)
        {
            return result with { Findings = [aliased] };
        }

        result = result.ControlledAt(point);
        return result.Design is { } design ? result with { Certificate = StartCertificate.Of(fitted, suggestions, design) }
            : result.NeedOfMotion() is { } need ? result with { Findings = [need] }
            : result;
    }

    /// <summary>
    /// A state's spread. That of a place that travels says little of its error, so it counts only as far as it goes in a short time.
    /// </summary>
    private double ScaleOf(int state)
    {
        double[] spread = Recording.Spread;
        double quickest = Fit.RateSpread.Select((rate, j) => spread[j] / rate).Min();
        return Math.Clamp(TravelTimes * quickest * Fit.RateSpread[state], LeastScale * spread[state], spread[state]);
    }

    private OfflineResult ControlledAt(OperatingPoint point)
    {
        OfflineResult? first = null;
        for (int quarterings = 0; quarterings <= (Options.Cost is null ? MostQuarterings : 0); quarterings++)
        {
            (ControllerDesign? design, Finding[] findings) = ControllerDesign.Attempt(Fit, point, Recording, Options, Cost, quarterings);
            OfflineResult trial = this with { Point = point, Findings = findings, Design = Options.MayLowerR ? design?.ForTeam() : design };
            if (design is not null && Options.Holds(trial))
            {
                return trial;
            }

            first ??= design is null ? trial : trial with { Findings = [new(Flaw.DoesNotHold)], Design = null };
        }

        return first!;
    }

    /// <summary>
    /// A vehicle that cannot move sideways can be steered only while it drives. So each state is tried away from the point.
    /// </summary>
    private Finding? NeedOfMotion()
    {
        if (Point is not { } point || Fit.Model.Features == Fit.Model.States
            || Findings[0].Flaw is not (Flaw.Fragile or Flaw.NotStabilizable))
        {
            return null;
        }

        OperatingPoint Moved(Finding need) => OperatingPoint.Choose(
            Fit, Recording, Options with { OperatingPoint = [.. point.State.Select((x, j) => j == need.Column ? need.Size : x)] });
        double Usual(int j) => double.Parse(
            (Recording.Mean[j] + double.CopySign(Recording.Spread[j] / 2, Recording.Mean[j])).ToString("G2", CultureInfo.InvariantCulture),
            CultureInfo.InvariantCulture);
        return Enumerable.Range(0, Recording.States).Select(j => (Finding?)new Finding(Flaw.NeedsMotion, j, Usual(j)))
            .FirstOrDefault(need => Moved(need!.Value) is { Moving: [_, ..] } moving && ControlledAt(moving).Design is not null);
    }
}
