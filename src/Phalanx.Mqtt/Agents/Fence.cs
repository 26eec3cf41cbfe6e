using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Numerics;

namespace Phalanx.Mqtt.Agents;

/// <summary>Measures how far a robot is from its place, and holds that against the user's bounds. It relies on no controller.</summary>
/// <param name="setup">The agent.</param>
/// <param name="names">The names of the states.</param>
/// <param name="bounds">One for all states, one for each, or none.</param>
internal sealed class Fence(AgentSetup setup, IReadOnlyList<string> names, double[] bounds)
{
    /// <summary>A neighbour counts while its message is at most this many steps older than the newest.</summary>
    private const int Freshness = 2;

    /// <summary>The weighted mean, over the neighbours heard last, of y less their y. Null if none has been heard.</summary>
    public double[]? ErrorOf(ReadOnlySpan<double> own, IEnumerable<Neighbor> neighbors)
    {
        Neighbor[] heard = [.. neighbors.Where(one => one.Newest is { Message: { Step: >= 0 } said } && Dense.IsFinite(said.State))];
        if (heard.Length == 0)
        {
            return null;
        }

        long newest = heard.Max(neighbor => neighbor.Newest!.Value.Step);
        heard = Array.FindAll(heard, neighbor => neighbor.Newest!.Value.Step >= newest - Freshness);
        double total = heard.Sum(neighbor => neighbor.Link.Weight);
        double[] error = new double[own.Length];
        foreach (Neighbor neighbor in heard)
        {
            for (int j = 0; j < error.Length; j++)
            {
                double gap = own[j] - neighbor.Newest!.Value.Message.State[j];
                error[j] += neighbor.Link.Weight / total * (setup.Angles.Contains(j) ? Angle.Wrap(gap) : gap);
            }
        }

        return error;
    }

    /// <summary>A sentence on the first state that is past its bound, or null.</summary>
    public string? Breach(double[]? error)
    {
        for (int j = 0; bounds.Length > 0 && j < error?.Length; j++)
        {
            double bound = bounds[bounds.Length == 1 ? 0 : j];
            if (Math.Abs(error[j]) > bound)
            {
                return $"the error in {names[j]} reached {Wording.Number(error[j], 4)}, past the fence at {Wording.Number(bound)}";
            }
        }

        return null;
    }
}
