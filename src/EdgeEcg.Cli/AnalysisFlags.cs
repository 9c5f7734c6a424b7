using System.CommandLine;
using EdgeEcg.Analysis;
using EdgeEcg.Inference;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli;

/// <summary>The flags that say how recordings are judged.</summary>
internal sealed class AnalysisFlags
{
    private readonly Option<string> _model = CommonOptions.Model();
    private readonly Option<string> _detector = CommonOptions.Detector();
    private readonly Option<RuleSet> _rules =
        CommonOptions.Choice<RuleSet>("--rules", "The rules that take part in the verdict.");
    private readonly Option<double?> _sensitivity = CommonOptions.Sensitivity();

    public AnalysisFlags(Command command)
    {
        command.Add(_model);
        command.Add(_rules);
        command.Add(_sensitivity);
        command.Add(_detector);
    }

    public RecordingJudge Open(ParseResult parsed, Action<string> warn) => new(
        new AssessorOptions
        {
            Classifier = ModelPacks.TryOpen(parsed.GetRequiredValue(_model), warn),
            Rules = parsed.GetValue(_rules),
            Sensitivity = parsed.GetValue(_sensitivity),
        },
        parsed.GetRequiredValue(_detector));
}

/// <summary>Runs whole recordings through the engine. It owns the model in its options.</summary>
internal sealed class RecordingJudge(AssessorOptions options, string detector) : IDisposable
{
    public Assessor Assessor { get; } = new(options);

    public string Detector => detector;

    public RecordingVerdict Judge(IRecording recording) => Judge(new RecordingFrames(recording), recording.Patient);

    /// <param name="placement">Null keeps what the recording says.</param>
    public RecordingVerdict Judge(IRecording recording, Placement? placement) => Judge(
        new RecordingFrames(recording),
        recording.Patient with { Placement = placement ?? recording.Patient.Placement });

    public RecordingVerdict Judge(IFrameSource source, Patient patient)
    {
        var verdict = new RecordingVerdict();
        WindowCutter.Run(source, patient, window => verdict.Add(window, Assessor.Assess(window)), detector);
        return verdict;
    }

    /// <summary>Judges what <paramref name="feed"/> pushes, for frames that come with loose electrodes.</summary>
    public RecordingVerdict Judge(Montage montage, Patient patient, Action<WindowCutter> feed)
    {
        var verdict = new RecordingVerdict();
        var stream = new WindowCutter(
            montage, patient, window => verdict.Add(window, Assessor.Assess(window)), detector: detector);
        feed(stream);
        stream.Complete();
        return verdict;
    }

    public void Dispose() => (options.Classifier as IDisposable)?.Dispose();
}
