using EdgeEcg.Formats.Charts;
using EdgeEcg.Monitor.Screening;
using Microsoft.AspNetCore.Http;

namespace EdgeEcg.Monitor.LocalPage;

/// <summary>What the health worker does and looks up.</summary>
internal sealed class ScreeningRoutes(Desk desk, Register register)
{
    private const int MostListed = 50;

    // What a landscape A4 page has left under the person and the result.
    private const int SheetHeightMm = 150;

    public Desk Desk => desk;

    public Register Register => register;

    public IEnumerable<Route> All =>
    [
        Route.Post("/api/desk/enter", Enter),
        Route.Post("/api/desk/confirm", Confirm),
        Route.Post("/api/desk/record", command => Done(desk.Record(command.Step, command.Anyway))),
        Route.Post("/api/desk/again", command => Done(desk.Again(command.Step))),
        Route.Post("/api/desk/next", command => Done(desk.Next(command.Step))),
        Route.Get("/api/screened", List),
        Route.Get("/api/screening", request => register.Find($"{request.Query["id"]}") is { } entry
            ? Results.Json(entry, PageJson.Default.Screened)
            : NotFound()),
        Route.Get("/api/screening.svg", request => register.Ecg($"{request.Query["id"]}") is { } ecg
            ? Results.Text(new EcgChart(ecg.Waveform, ecg.Beats).TwelveLead(0, SheetHeightMm), "image/svg+xml")
            : NotFound()),
    ];

    private static IResult NotFound() => Route.Refused("not-found", StatusCodes.Status404NotFound);

    private static IResult Done(bool accepted) =>
        accepted ? Results.NoContent() : Route.Refused("stale", StatusCodes.Status409Conflict);

    private IResult List(HttpRequest request)
    {
        var search = $"{request.Query["search"]}".Trim();
        var found = request.Query["replied"] == "true"
            ? register.Latest(search, int.MaxValue).Where(entry => entry.Replies.Count > 0)
                .OrderByDescending(entry => entry.Replies[0].At).Take(MostListed).ToList()
            : register.Latest(search, MostListed);
        return Results.Json(found, PageJson.Default.ListScreened);
    }

    private IResult Enter(PageCommand command) => (Person.CheckedId(command.Id), command.AgeYears, command.Sex) switch
    {
        (null, _, _) => Route.Refused("bad-id"),
        (_, not (>= 0 and <= Person.OldestYears), _) => Route.Refused("bad-age"),
        ({ } id, { } age, { } sex) when Enum.IsDefined(sex) => Done(desk.Enter(command.Step, new(id, age, sex))),
        _ => Route.Refused("bad-sex"),
    };

    private IResult Confirm(PageCommand command) => desk.State.Person?.Is(command.Id) == false
        ? Route.Refused("other-id")
        : Done(desk.Confirm(command.Step, command.Id));
}
