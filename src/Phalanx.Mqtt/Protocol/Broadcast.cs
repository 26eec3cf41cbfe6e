using Phalanx.Control;

namespace Phalanx.Mqtt.Protocol;

/// <summary>What an agent says on its message topic.</summary>
/// <param name="Run">The run of its measurement.</param>
/// <param name="Step">The step at which it was sent. After a sensor fault the message itself is older.</param>
/// <param name="Message">What its listeners' controllers are given.</param>
internal sealed record Broadcast(string Run, long Step, AgentMessage Message)
{
    public static Broadcast From(Fields fields, int sender, int states, int inputs)
    {
        long step = fields.Whole("step");
        long measured = fields.Has("measured_step") ? fields.Whole("measured_step", -1, step) : step;
        AgentMessage message = new(states, inputs)
        {
            Sender = sender,
            Step = measured,
            LeaderStep = fields.Whole("leader_step", -1),
            HasRates = fields.Flag("has_rates"),
        };
        void Fill(string name, Span<double> values) => fields.Numbers(name, values.Length).CopyTo(values);
        Fill("state", message.State);
        Fill("input", message.Input);
        Fill("drift", message.Drift);
        Fill("correction", message.Correction);
        Fill("exposure", message.Exposure);
        Fill("effort", message.Effort);
        Fill("depth", message.Depth);
        if (fields.Has("news_step"))
        {
            message.NewsStep = fields.Whole("news_step");
            message.IsNewsConfirmed = fields.Flag("news_confirmed");
            Fill("leader_state", message.LeaderState);
            Fill("leader_rate", message.LeaderRate);
        }

        return new(fields.Text("run") ?? "", step, message);
    }

    public byte[] ToPayload()
    {
        using Payload payload = new();
        payload.AddText("run", Run);
        payload.Add("step", Step);
        payload.Add("measured_step", Message.Step == Step ? null : Message.Step);
        payload.Add("leader_step", Message.LeaderStep);
        payload.Add("has_rates", Message.HasRates);
        payload.AddNumbers("state", Message.State);
        payload.AddNumbers("input", Message.Input);
        payload.AddNumbers("drift", Message.Drift);
        payload.AddNumbers("correction", Message.Correction);
        payload.AddNumbers("exposure", Message.Exposure);
        payload.AddNumbers("effort", Message.Effort);
        payload.AddNumbers("depth", Message.Depth);
        if (Message.NewsStep >= 0)
        {
            payload.Add("news_step", Message.NewsStep);
            payload.Add("news_confirmed", Message.IsNewsConfirmed);
            payload.AddNumbers("leader_state", Message.LeaderState);
            payload.AddNumbers("leader_rate", Message.LeaderRate);
        }

        return payload.Finish();
    }
}
