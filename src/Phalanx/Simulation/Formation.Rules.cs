using Phalanx.Control;

namespace Phalanx.Simulation;

// What makes a formation valid.
public sealed partial record Formation
{
    /// <summary>Checks everything but the options of the control law, which are checked when a controller is created.</summary>
    internal void Validate()
    {
        SettingException.RequirePositive(Duration, "time.duration");
        SettingException.RequirePositive(Step, "time.step");
        SettingException.Require(Substeps >= 1, "time.substeps", "must be 1 or more");
        SettingException.RequirePositive(SettlingRadius, "metrics.settling_radius");
        SettingException.Require(Followers.Count > 0, "followers.count", "must be 1 or more");
        ValidateTeam();
        SettingException.RequireVector(LeaderStart, States, "leader.initial", "state");
        SettingException.Require(
            Tolerance is null || (Tolerance.Length == States && Tolerance.All(bound => bound > 0)),
            "metrics.tolerance",
            "must hold one number above 0 for each state");
        AgentSetup.RequireStates(Positions, States, "model.positions");
        Controller.Safety.Validate(Positions.Count, States);
        ValidateHardware(Actuator, Sensor, MeasurementNoise, ProcessNoise);
        AgentSetup.RequireMeasured(Measured, States);
        AgentSetup.RequireStates(Angles, States, "model.angles");
        foreach (Follower follower in Followers)
        {
            SettingException.Require(
                follower.Plant.States == States && follower.Plant.Inputs == Inputs, "followers", "must all have as many states and inputs");
            SettingException.RequireVector(follower.Initial, States, "followers.initial", "state");
            SettingException.RequireVector(follower.Offset ?? follower.Initial, States, "followers.offset", "state");
            if (follower.InputRange is { } ranges)
            {
                SettingException.Require(
                    ranges.Count == Inputs, "followers.input_range", $"has {ranges.Count} ranges; give {Inputs}, one per input");
            }
            else
            {
                SettingException.RequireVector(follower.InputLimit, Inputs, "followers.input_limit", "input");
            }

            SettingException.Require(double.IsFinite(follower.InitialScale), "followers.initial_scale", "must be finite");
            AgentSetup.RequireHeadway(follower.Headway, Positions, Velocities, States);
            ValidateHardware(follower.Actuator, follower.Sensor, follower.MeasurementNoise, follower.ProcessNoise);
        }

        foreach (Attack attack in Attacks)
        {
            attack.Validate(Followers.Count);
        }
    }

    private void ValidateTeam()
    {
        SettingException.Require(Graph is null || Graph.Count == Followers.Count, "graph", $"must have {Followers.Count} followers");
        if (Graph?.Unreachable() is [int lost, ..])
        {
            throw new SettingException(
                "graph",
                Graph.Leaders is [] ? $"leaves follower {lost} out, so the team cannot agree; let it hear one of the others"
                : $"leaves follower {lost} out of the leader's reach; pin it, or let it hear one that is");
        }

        SettingException.Require(
            Graph?.Leaders is null || Leader is null or { Drift: null, HasBody: false },
            "graph.leaders",
            "leaves no agent 0 to follow, so remove the leader; give the leaders a drift of their own");
        SettingException.Require(Graph?.Leaders is not [] || !HasHeadway, "followers.headway", "needs a leader to keep a gap behind");
        SettingException.Require(
            Coupling is null || (Coupling.Links.Count == Followers.Count && Coupling.Sums is null or > 0),
            "coupling",
            $"must have {Followers.Count} followers, and at least one sum");
        SettingException.Require(
            Graph?.Leaders is null || Coupling is null || Ids.All(id => Coupling.Links.HeardBy(id) is not [{ From: 0 }, ..]),
            "coupling",
            "cannot act from agent 0, since graph.leaders leaves none");
    }

    private void ValidateHardware(Actuator? actuator, Sensor? sensor, double[]? measurementNoise, double[]? processNoise)
    {
        actuator?.Validate(Inputs, Step);
        sensor?.Validate(States, Step);
        foreach ((string key, double[]? noise) in new[] { ("noise.measurement", measurementNoise), ("noise.process", processNoise) })
        {
            SettingException.RequireVector(noise ?? new double[States], States, key, "state");
            SettingException.Require(noise?.All(size => size >= 0) ?? true, key, "must be 0 or more");
        }
    }
}
