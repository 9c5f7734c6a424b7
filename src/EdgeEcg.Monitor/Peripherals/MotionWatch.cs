using System.Numerics;
using EdgeEcg.Devices.Peripherals;

namespace EdgeEcg.Monitor.Peripherals;

/// <summary>Says whether the wearer moves, in whatever posture: by how far the acceleration is from its mean.</summary>
internal sealed class MotionWatch(Switchboard board, MotionSensor sensor) : IPeripheral
{
    // Between breathing, which gives the trunk hundredths of a g, and walking, which gives it tenths.
    private const float MovingG = 0.08f;
    private const float Smoothing = 0.2f;

    // No multiple of a common step rate, at which every reading would meet the same phase of the step.
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(190);

    // An electrode's artefact outlasts the movement.
    private static readonly TimeSpan Aftermath = TimeSpan.FromSeconds(2);

    private Vector3? _gravity;
    private long? _movedAt;

    public TimeSpan Poll()
    {
        var felt = sensor.Read();
        if (Vector3.Distance(felt, _gravity ?? felt) >= MovingG)
        {
            _movedAt = board.Time.GetTimestamp();
        }

        _gravity = Vector3.Lerp(_gravity ?? felt, felt, Smoothing);
        var moving = _movedAt is { } at && board.Time.GetElapsedTime(at) < Aftermath;
        if (moving != board.Condition.Moving)
        {
            board.Update(now => now with { Moving = moving });
        }

        return Period;
    }
}
