using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace EdgeEcg.Clinic.Pages;

/// <summary>A page that shows a long list, a part at a time.</summary>
internal abstract class ListPage : FormPage
{
    private const int Rows = 100;

    private bool _hasMore;

    [FromQuery]
    public uint Skip { get; set; }

    public string? Previous => Skip > 0 ? Link(Skip - Math.Min(Skip, Rows)) : null;

    public string? Next => _hasMore ? Link(Skip + Rows) : null;

    protected async Task<List<T>> PartOfAsync<T>(IQueryable<T> ordered)
    {
        var rows = await ordered.Skip((int)Math.Min(Skip, int.MaxValue)).Take(Rows + 1).ToListAsync();
        _hasMore = rows.Count > Rows;
        return [.. rows.Take(Rows)];
    }

    private string Link(uint skip) => Request.Path
        + new QueryBuilder(Request.Query.Where(pair => pair.Key is not ("skip" or "handler"))) { { "skip", $"{skip}" } }
            .ToQueryString();
}
