using Phalanx.Analysis;
using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// A model ẋ = Constant + A·η(x) + Bu learned from recorded data, as by <c>phalanx learn</c>, and a controller if the model deserves one.
/// The features η are the states, then the lifts.
/// <code>LearnedDesign design = LearnedDesign.From(new() { InputRange = [new(-5, 5)] }, samples);</code>
/// </summary>
public sealed class LearnedDesign
{
    private LearnedDesign(OfflineResult result)
    {
        LiftedModel model = result.Fit.Model;
        string[] columns = [.. Names("x", model.States), .. Names("lift", model.Features - model.States), .. Names("u", model.Inputs)];
        Status = result.Status;
        Reasons = [.. new FindingText(result, columns).Reasons];
        A = Dense.ToRows(model.A, model.States);
        B = Dense.ToRows(model.B, model.States);
        Constant = model.Constant;
        Delay = model.Latency.Total;
        Explained = result.Fit.Explained;
        Controller = result.Design?.Save();
        Certificate = result.Certificate;
    }

    /// <summary>Whether there is a controller, and if not, of what kind the cause is.</summary>
    public LearningStatus Status { get; }

    /// <summary>Why there is no controller. States, lifts and inputs are called x1, lift1 and u1, and so on.</summary>
    public IReadOnlyList<string> Reasons { get; }

    /// <summary>One row per state and one column per feature.</summary>
    public double[][] A { get; }

    /// <summary>One row per state and one column per input.</summary>
    public double[][] B { get; }

    /// <summary>The constant part of the drift.</summary>
    public double[] Constant { get; }

    /// <summary>How late the inputs were found to act: the dead time plus the lag.</summary>
    public double Delay { get; }

    /// <summary>The share of each state's rate that the model explains on data that it was not fitted to.</summary>
    public double[] Explained { get; }

    /// <summary>The controller, for <see cref="AgentController.Frozen"/>; or null. Its model's centre is the operating point.</summary>
    public SavedController? Controller { get; }

    /// <summary>Whether the controller's Riccati start is certified; null without a controller.</summary>
    public Certificate? Certificate { get; }

    /// <summary>Fits, validates and designs, from one or more runs of one kind of machine, each in order of time.</summary>
    /// <exception cref="SettingException">
    /// A setting is out of range, or the samples are too few, not finite or of unequal sizes.
    /// </exception>
    public static LearnedDesign From(DataOptions options, params IReadOnlyList<IReadOnlyList<Sample>> runs)
    {
        SettingException.Require(runs.Count > 0 && runs.All(run => run.Count > 0), "samples", "must be given for each run");
        AgentSetup machine = new() { States = runs[0][0].State?.Length ?? 0, InputRange = options.InputRange, Period = 1 };
        machine.Validate();
        SettingException.RequireVector(options.OperatingPoint ?? new double[machine.States], machine.States, OperatingPoint.Key, "state");
        SettingException.RequirePositive(options.Window, "window");
        SettingException.RequirePositive(options.ControlPeriod, "control_period");
        Lifting lifting = new(machine.States, options.Lifts.Count, (state, lifts) =>
        {
            for (int k = 0; k < lifts.Length; k++)
            {
                lifts[k] = options.Lifts[k](state);
            }
        });
        Recording recording = new([.. runs.Select((run, index) => TrackOf(run, index, lifting, machine.Inputs))]);
        SettingException.Require(recording.Steps >= Recording.FewestSteps, "samples", "must be hundreds or more, at times that rise");
        return new(OfflineResult.Learn(recording, new(lifting, machine.Ranges)
        {
            OperatingPoint = options.OperatingPoint,
            Cost = ReferenceEquals(options.Cost, ControllerOptions.UnsetCost) ? null : options.Cost,
            Window = options.Window,
            ControlPeriod = options.ControlPeriod,
        }));
    }

    private static IEnumerable<string> Names(string stem, int count) => Enumerable.Range(1, count).Select(k => $"{stem}{k}");

    private static Track TrackOf(IReadOnlyList<Sample> run, int index, Lifting lifting, int inputs)
    {
        Track track = new(lifting.States, inputs);
        foreach ((double time, double[] state, double[] input) in run)
        {
            if (state?.Length != lifting.States || input?.Length != inputs || !Dense.IsFinite([time, .. lifting.At(state), .. input]))
            {
                throw new SettingException(
                    "samples",
                    $"must each have a time, {lifting.States} states and {inputs} inputs, all finite and with finite lifts; "
                    + $"sample {track.Count} of run {index} does not");
            }

            track.Add(time, track.Count, [.. state, .. input]);
        }

        return EarlyStep.WithRest(track);
    }
}
