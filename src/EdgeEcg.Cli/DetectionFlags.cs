using System.CommandLine;
using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Formats.Wfdb;
using EdgeEcg.Inference;
using EdgeEcg.Inference.Beats;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli;

/// <summary>The flags that say how beats are found and classified.</summary>
internal sealed class DetectionFlags
{
    private readonly Option<string> _detector = CommonOptions.Detector();
    private readonly Option<string> _model = CommonOptions.Model();
    private readonly Option<bool> _beatsOnly = new("--beats-only")
    {
        Description = "Skip the beat classes: every beat is N.",
    };

    private readonly Option<int?> _channel = new("--channel")
    {
        Description = "Use only this channel (from 0).",
        HelpName = "N",
    };

    public DetectionFlags(Command command)
    {
        _model.Description = $"A beat model's name or folder, such as beat-cnn. '{ModelPacks.Default}' and "
            + $"'{Assessor.RulesOnly}' both mean the built-in beat classes.";
        _channel.Validators.Add(result =>
        {
            if (int.TryParse(result.Tokens[0].Value, out var number) && number < 0)
            {
                result.AddError("--channel counts from 0.");
            }
        });
        command.Add(_detector);
        command.Add(_model);
        command.Add(_channel);
        command.Add(_beatsOnly);
    }

    public BeatDetection Open(ParseResult parsed, Action<string> warn) => new(
        parsed.GetRequiredValue(_detector),
        parsed.GetValue(_channel),
        parsed.GetValue(_beatsOnly),
        parsed.GetValue(_beatsOnly) ? null : ModelPacks.TryOpenBeats(parsed.GetRequiredValue(_model), warn));
}

/// <summary>Runs whole recordings through the streaming detector. It owns its model.</summary>
/// <param name="model">Null for the built-in beat classes.</param>
internal sealed class BeatDetection(string detector, int? onlyChannel, bool beatsOnly, BeatModel? model) : IDisposable
{
    /// <summary>The recording's beats, on its own sample clock.</summary>
    public List<WfdbAnnotation> Find(IRecording recording)
    {
        var source = new RecordingFrames(recording, onlyChannel);
        var beats = new List<WfdbAnnotation>();
        var classifier = beatsOnly ? null : model?.For(source.Montage) ?? new BeatClassifier(source.Montage);
        var stream = new BeatFinder(source.Montage, Add, detector, classifier);
        source.FeedAtRate(SampleClock.RateHz, stream.Push);
        stream.Complete();
        return beats;

        void Add(Beat beat) => beats.Add(new WfdbAnnotation(
            Math.Min((long)Math.Round(SampleClock.Seconds(beat.Sample) * recording.RateHz), recording.Length - 1),
            beat.Symbol));
    }

    public void Dispose() => model?.Dispose();
}
